import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, onTestFinished, test } from 'vitest'
import { buildProject, loadProject } from '../../src/node/build/index.ts'
import { startBot } from '../support/bot.ts'
import { temporaryProject, WRANGLER_TOML } from '../support/project.ts'
import { changeFailed, statusOf } from '../support/status.ts'

const [MINUTE, HOUR, DAY] = [60_000, 3_600_000, 86_400_000]

const jobFile = (fields, body = '') => `import { job } from 'guildhand'
export default job({ id: 'digest', ${fields}, async run(ctx) { ctx.log.info('ran', { at: Date.now() }); ${body} } })`

async function start(fields, body?) {
  const root = temporaryProject({ 'commands/job.ts': jobFile(fields, body) })
  const bot = await startBot({ commands: join(root, 'commands') })
  onTestFinished(bot.close)
  const runs = () => bot.logs.filter(({ message }) => message === 'ran').map(({ at }) => at)
  async function deploy(next) {
    writeFileSync(join(root, 'commands/job.ts'), jobFile(next))
    await bot.reload()
  }
  return { bot, runs, deploy }
}

const clockOf = (timeZone) => (at) =>
  new Date(at).toLocaleString('en-GB', {
    timeZone,
    weekday: 'short',
    hour: '2-digit',
    minute: '2-digit',
  })

test('starts with nobody using the bot, and keeps its local time all year', async () => {
  const { bot, runs } = await start("cron: '0 9 * * 1', timezone: 'Europe/Berlin'")
  await bot.cron()
  await bot.advance(52 * 7 * DAY)
  await expect.poll(runs).toHaveLength(52)
  expect([...new Set(runs().map(clockOf('Europe/Berlin')))]).toEqual(['Mon 09:00'])
  expect(new Set(runs().map(clockOf('UTC'))).size).toBe(2)
})

test('a run that fails is tried again until the next is due, which then comes on time', async () => {
  const { bot, runs } = await start("cron: '0 * * * *'", "throw new Error('Down')")
  const first = Math.ceil(bot.now() / HOUR)
  await bot.advance((first + 2) * HOUR + MINUTE - bot.now())
  const minutesOf = (hour) =>
    runs()
      .filter((at) => Math.floor(at / HOUR) === first + hour)
      .map((at) => new Date(at).getUTCMinutes())
  await expect.poll(() => [0, 1, 2].map((hour) => minutesOf(hour)[0])).toEqual([0, 0, 0])
  // Seven attempts fit in an hour.
  expect([minutesOf(0).length, minutesOf(1).length]).toEqual([7, 7])
  // It never reaches ten attempts, and still its newest failure is kept.
  await bot.advance(HOUR)
  const { failed_jobs } = await statusOf(bot)
  expect(failed_jobs).toMatchObject([{ job: 'digest', cause: 'Down', attempts: 7 }])
  const before = runs().length
  await changeFailed(bot, 'retry', 'all')
  await expect.poll(() => runs().length).toBeGreaterThan(before)
})

test('a deploy that changes or removes its cron leaves no old run', async () => {
  const { bot, runs, deploy } = await start("cron: '10 * * * *'")
  await bot.advance(HOUR - (bot.now() % HOUR) + MINUTE)
  await deploy("cron: '20 * * * *'")
  bot.logs.length = 0
  await bot.advance(2 * HOUR)
  await expect.poll(() => runs().map((at) => new Date(at).getUTCMinutes())).toEqual([20, 20])
  await deploy('cron: undefined')
  await bot.advance(2 * HOUR)
  expect([runs().length, await bot.sql('Store', 'app', 'SELECT id FROM jobs')]).toEqual([2, []])
})

test('the build says which line wrangler.toml needs', async () => {
  const root = temporaryProject({
    'commands/job.ts': jobFile("cron: '@daily'"),
    'wrangler.toml': WRANGLER_TOML,
  })
  expect((await buildProject({ root })).warnings).toEqual([
    expect.stringMatching(/for jobs with a cron:\n {2}triggers = /),
  ])
})

test.each([
  ["cron: 'mondays'", 'five fields'],
  ["cron: '0 9 31 2 *'", 'never comes'],
  ["cron: '0 9 * * *', timezone: 'CEST'", 'Europe/Berlin'],
  ["timezone: 'UTC'", 'goes with `cron`'],
])('%s is a build error', async (fields, message) => {
  await expect(
    loadProject({ root: temporaryProject({ 'commands/job.ts': jobFile(fields) }) }),
  ).rejects.toThrow(message)
})
