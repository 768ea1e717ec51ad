import { expect, test } from 'vitest'
import { escapeEveryMark, escapeMarkdown } from '../../src/discord/markdown.ts'
import { Journal, journalEntry } from '../../src/replay/journal.ts'
import { confirm } from '../../src/replay/waits.ts'

/** Leaves one question waiting, answers it yes, and replays a handler that asks another. */
async function answerAcrossUpgrade(before, after) {
  const first = new Journal()
  const { waits } = await first.run(() => confirm(first, before, {}))
  const entries = [journalEntry(waits[0].key, { value: { confirm: true } })]
  const second = new Journal({ entries })
  return second.run(() => confirm(second, after, {}))
}

// `escapeEveryMark` is what `escapeMarkdown` was in 0.1.0.
test.each([
  'https://example.com/wiki/Red_panda',
  'see https://example.com/a_b* and *this*',
  '<:red_panda:1300000000000000001> at <t:1800000000:R>',
  'hello @everyone',
  'https://name@example.com/a_b',
])('a confirmation that 0.1.0 left waiting about %s takes its answer', async (typed) => {
  const question = (text) => `Send **${text}**?`
  expect(escapeMarkdown(typed)).not.toBe(escapeEveryMark(typed))
  expect(
    await answerAcrossUpgrade(question(escapeEveryMark(typed)), question(escapeMarkdown(typed))),
  ).toEqual({ value: true })
})

test('an answer about one link does not fit another', async () => {
  const { error } = await answerAcrossUpgrade(
    escapeEveryMark('https://example.com/a_b'),
    escapeMarkdown('https://example.com/a_c'),
  )
  expect(error.code).toBe('OUTDATED_CONVERSATION')
})
