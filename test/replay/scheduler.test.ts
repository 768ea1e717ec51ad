import { afterEach, beforeEach, expect, test, vi } from 'vitest'
import { Journal, journalEntry } from '../../src/replay/journal.ts'

beforeEach(() => vi.useFakeTimers())
afterEach(() => vi.useRealTimers())

const delay = (ms) => new Promise((resolve) => setTimeout(resolve, ms))

/** Replays a handler against a journal of the calls named, each of which returned its name. */
async function replay(recorded, handler) {
  const entries = recorded.map((name) => journalEntry(`call ${name} #1`, { value: name }))
  const journal = new Journal({ entries })
  const call = (name, work = async () => `new ${name}`) =>
    journal.record({ kind: 'call', target: name }, work)
  const result = journal.run(() => handler(call, journal))
  await vi.runAllTimersAsync()
  await vi.dynamicImportSettled()
  return Promise.race([result, 'the run never stopped'])
}

/** Asks for `b` at once, and for `a` only after awaiting something that is not journalled. */
const lateBy = (ms) => (call) => Promise.all([delay(ms).then(() => call('a')), call('b')])

test('a replay waits 5 s for a branch to make the next recorded call', async () => {
  expect(await replay(['a', 'b'], lateBy(4999))).toEqual({ value: ['a', 'b'] })
})

test('after 5 s the conversation is out of date, and the missing call is named', async () => {
  const { error } = await replay(['a', 'b'], lateBy(5001))
  expect(error.code).toBe('OUTDATED_CONVERSATION')
  expect(error.message).toContain('"call a #1"')
})

test('a handler that has made a call that the journal lacks gets only 250 ms', async () => {
  const handler = (ms) => (call) => Promise.all([lateBy(ms)(call), call('c')])
  expect(await replay(['a', 'b'], handler(249))).toEqual({ value: [['a', 'b'], 'new c'] })
  expect((await replay(['a', 'b'], handler(251))).error.code).toBe('OUTDATED_CONVERSATION')
})

test('a handler with no other call pending may take longer than that', async () => {
  const handler = (call) => delay(60_000).then(() => call('a'))
  expect(await replay(['a'], handler)).toEqual({ value: 'a' })
})

test('a call that a suspended run makes later is left to the next run', async () => {
  const work = vi.fn()
  const { waits } = await replay([], (call, journal) =>
    Promise.all([journal.wait('question', '', {}), delay(10).then(() => call('late', work))]),
  )
  expect([waits.length, work.mock.calls]).toEqual([1, []])
})
