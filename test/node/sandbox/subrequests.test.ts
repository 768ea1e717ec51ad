import { expect, onTestFinished, test } from 'vitest'
import { startBot as startAuthorsBot } from '../../../src/node/testing/index.ts'
import { ROOT, useBot } from '../../support/bot.ts'

const commands = 'test/node/sandbox/subrequest-fixtures'
const bot = useBot({ commands, pastLimits: true })

/** Runs a job that makes one kind of call many times, and gives the sandbox's warnings. */
async function warningsOf(kind, times) {
  bot.discord.rateLimits.enabled = false
  bot.logs.length = 0
  await bot.discord.run('work', { options: { kind, times } })
  const hasEnded = () => bot.logs.some(({ message }) => /^done|^job failed/.test(message))
  await expect.poll(hasEnded, { timeout: 50_000 }).toBe(true)
  return bot.logs
    .filter(({ level }) => level !== 'info')
    .map(({ message, error }) => error ?? message)
}

test("a job's calls to its own store neither nest nor count", async () => {
  expect(await warningsOf('guild', 1100)).toEqual([])
  expect(bot.logs.at(-1).calls).toBe(1100)
})

test('an object that calls itself through a stub is warned of at the 17th level', async () => {
  expect(await warningsOf('stub', 15)).toEqual([])
  expect(await warningsOf('stub', 40)).toEqual([
    expect.stringMatching(
      /^Store.alarm called call\(\) on the object "guild:\d+" 17 requests deep/,
    ),
  ])
})

test('batches that a job runs one after another do not nest, though each writes to its store', async () => {
  expect(await warningsOf('batch', 12)).toEqual([])
})

test('the 51st request to the internet is warned of, once', async () => {
  expect(await warningsOf('fetch', 50)).toEqual([])
  expect(await warningsOf('fetch', 55)).toEqual([
    expect.stringContaining('Store.alarm made more than 50 requests to the internet'),
  ])
})

test('the 1,001st call to another object is warned of', async () => {
  expect(await warningsOf('app', 1001)).toEqual([
    expect.stringMatching(/more than 1000 calls .* refuse call\(\) on the object "app"/),
  ])
})

test("with strictLimits, the warning fails an author's test", async () => {
  const authors = await startAuthorsBot({ root: ROOT, commands, config: '', strictLimits: true })
  onTestFinished(() => authors.close())
  await expect(authors.run('/work', { kind: 'fetch', times: 51 })).rejects.toMatchObject({
    code: 'SUBREQUEST_LIMIT',
  })
})
