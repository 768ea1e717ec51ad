import { once } from 'node:events'
import { createServer } from 'node:http'
import { afterAll, expect, test } from 'vitest'
import { randomSequence } from '../../src/replay/random.ts'
import { useBot } from '../support/bot.ts'
import { messageSaying, patiently } from '../support/conversation.ts'
import { commandFile, makeProject } from '../support/project.ts'

const requests = []
const count = (line) => requests.filter((each) => each === line).length
const server = createServer((request, response) => {
  const [, path, size] = request.url.split(/[/?]/)
  requests.push(`${request.method} ${path}`)
  if (path.startsWith('hang')) return
  if (path === 'reset') return request.socket.destroy()
  if (path === 'moved') return response.writeHead(302, { location: '/empty' }).end()
  if (path === 'empty') return response.writeHead(204).end()
  if (path === 'flaky' && count('POST flaky') === 1) return response.writeHead(503).end()
  const body = path === 'large' ? Buffer.alloc(Number(size)) : Buffer.from([0, 255, 7])
  response.writeHead(201, 'Made', { 'x-count': requests.length }).end(body)
}).listen(0, '127.0.0.1')
await once(server, 'listening')
const ORIGIN = `http://127.0.0.1:${server.address().port}`
const CODE = '.then((response) => response.status, (error) => error.code)'

const jobFile = (name, body) => `import { job, slash } from 'guildhand'
  export const work = job({ id: '${name}', async run(ctx) { ${body} } })
  export default slash({ name: '${name}', description: 'A test', async run(ctx) {
    return (await ctx.schedule(work, '1m', undefined)).id
  } })`

const project = makeProject({
  'commands/values.ts': commandFile(
    'values',
    `const many = Array.from({ length: 3000 }, () => ctx.now() + ctx.random())
    await ctx.step('inner', () => [ctx.random(), ctx.now()])
    const seen = [many.at(-1), ctx.random(), await ctx.random(), await ctx.now()]
    await ctx.reply('first ' + seen)
    await ctx.sleep('1h')
    await ctx.sleep('1h')
    return 'later ' + seen + ' ' + Math.round((ctx.now() - seen[3]) / 3_600_000)`,
  ),
  'commands/fetches.ts': commandFile(
    'fetches',
    `const made = await ctx.fetch('${ORIGIN}/bytes/hunter2?key=hunter2', {
      method: 'POST', body: 'hunter2', headers: { authorization: 'hunter2' } })
    const moved = await ctx.fetch(new Request('${ORIGIN}/moved'))
    for (const [url, init] of [['${ORIGIN}/reset?hunter2'], ['hunter2'], ['${ORIGIN}', { headers: { a: 'hunter2\\n!' } }]]) {
      await ctx.fetch(url, init).catch((error) => ctx.log.warn('refused', { error }))
    }
    await ctx.sleep('1m')
    return 'fetched ' + [made instanceof Response, made.status, made.statusText, made.headers.has('x-count'),
      await made.bytes(), moved.status, moved.redirected, moved.url].join(' ')`,
  ),
  'commands/large.ts': commandFile(
    'large',
    `const sizes = []
    for (const size of [524288, 524289]) sizes.push(await ctx.fetch('${ORIGIN}/large/' + size)${CODE})
    await ctx.sleep(1)
    return 'sizes ' + sizes`,
  ),
  'commands/crash.ts': commandFile(
    'crash',
    `return 'crash ' + await ctx.fetch('${ORIGIN}/hang', { method: 'POST' })${CODE}`,
    'long: true,',
  ),
  'commands/draw.ts': jobFile(
    'draw',
    `const winner = await ctx.step('winner', () => Math.random())
    ctx.log.info('drawn', { values: [winner, ctx.random(), ctx.now()].join() })
    await ctx.fetch('${ORIGIN}/paid', { method: 'POST', body: 'prize' })
    if (!(await ctx.fetch('${ORIGIN}/flaky', { method: 'POST' })).ok) throw new Error('Down')
    await ctx.step('gate', async () => { if (!(await ctx.store.app.get('open'))) throw new Error('Shut') })
    ctx.log.info('draw done')`,
  ),
  'commands/open.ts': commandFile('open', "await ctx.store.app.set('open', true); return 'Open'"),
  'commands/cut.ts': jobFile(
    'cut',
    `ctx.log.info('cut', { values: await ctx.step('winner', () => Math.random()) })
    ctx.log.info('cut done', { outcome: await ctx.fetch('${ORIGIN}/hang-job', { method: 'POST' })${CODE} })`,
  ).replace("'1m'", 'ctx.now()'),
  'commands/doomed.ts': jobFile(
    'doomed',
    `await ctx.step('small', () => 1)
    await ctx.step('large', () => 'x'.repeat(3_000_000))
    throw new Error('Never')`,
  ),
})
const bot = useBot({ commands: `${project.root}/commands` })
const person = patiently(bot)
afterAll(() => {
  project.remove()
  server.close().closeAllConnections()
})

const logged = (text) => bot.logs.filter(({ message }) => message === text)
async function rowsOf(className, table, query) {
  const rows = []
  for (const id of await bot.objects(className)) {
    const found = await bot.sql(className, id, 'SELECT 1 FROM sqlite_master WHERE name = ?', table)
    if (found.length > 0) rows.push(...(await bot.sql(className, id, query)))
  }
  return rows
}
const keptResults = () =>
  rowsOf('Store', 'entries', "SELECT key FROM entries WHERE space = 'job-results'")

test('ctx.now and ctx.random replay, awaited or not, and the time moves on after a wait', async () => {
  await person.run('values')
  const seen = (await messageSaying(bot, /^first /)).content.slice('first '.length)
  expect(new Set(seen.split(',')).size).toBe(4)
  await bot.restart()
  await bot.advance(2 * 3_600_000)
  expect((await messageSaying(bot, /^later /)).content).toBe(`later ${seen} 2`)

  await person.run('values')
  const again = (await messageSaying(bot, /^first /)).content
  expect(again.split(',')[1]).not.toBe(seen.split(',')[1])
})

test('the numbers of a stored seed never change, and are evenly spread', () => {
  const next = randomSequence([1, 2, 3, 4])
  expect([next(), next(), next()].map((value) => value * 2 ** 32)).toEqual([7, 34, 56623200])
  const tenths = Array(10).fill(0)
  for (let draw = 0; draw < 100_000; draw++) tenths[Math.floor(next() * 10)]++
  expect(tenths.filter((drawn) => Math.abs(drawn - 10_000) > 400)).toEqual([])
})

test('ctx.fetch replays a real Response, and keeps secrets out of the journal and the log', async () => {
  await person.run('fetches')
  const journal = JSON.stringify(await rowsOf('Session', 'journal', 'SELECT * FROM journal'))
  expect(journal).toContain('fetch POST 127.0.0.1')
  await bot.advance(60_000)
  const { content } = await messageSaying(bot, /^fetched/)
  expect(content).toBe(`fetched true 201 Made true 0,255,7 204 true ${ORIGIN}/empty`)
  expect([count('POST bytes'), count('GET moved')]).toEqual([1, 1])
  expect(
    logged('refused')
      .slice(0, 3)
      .map(({ error }) => error.code),
  ).toEqual(['FETCH_FAILED', 'INVALID_ARGUMENT', 'INVALID_ARGUMENT'])
  expect(journal + JSON.stringify(bot.logs)).not.toContain('hunter2')
})

test('a body of 512 KiB is kept over a wait, and a larger one is refused', async () => {
  await person.run('large')
  await messageSaying(bot, /^sizes 201,TOO_LARGE$/)
})

test('a POST that a crash cut off is not sent again', async () => {
  await bot.discord.run('crash')
  await expect.poll(() => count('POST hang')).toBe(1)
  await bot.restart()
  await bot.advance(20_000)
  await messageSaying(bot, /^crash OUTCOME_UNKNOWN$/)
  expect(count('POST hang')).toBe(1)
})

test("a job's retries keep what succeeded, try again what failed, and leave nothing", async () => {
  await person.run('draw')
  await bot.advance(75_000)
  expect(await keptResults()).not.toEqual([])
  await bot.restart()
  await person.run('open')
  await bot.advance(3_600_000)
  await expect.poll(() => logged('draw done').length).toBe(1)
  const drawn = logged('drawn').map(({ values }) => values)
  expect(drawn.length).toBeGreaterThan(3)
  expect(new Set(drawn).size).toBe(1)
  expect([count('POST paid'), count('POST flaky')]).toEqual([1, 2])
  expect(await keptResults()).toEqual([])
})

test('a job that a crash cuts off keeps its step, and does not repeat its POST', async () => {
  await bot.discord.run('cut')
  await expect.poll(() => count('POST hang-job') + logged('cut').length).toBe(2)
  await bot.restart()
  await bot.advance(60_000)
  await expect.poll(() => logged('cut done')).toMatchObject([{ outcome: 'OUTCOME_UNKNOWN' }])
  const [first, second] = logged('cut').map(({ values }) => values)
  expect([second, count('POST hang-job'), await keptResults()]).toEqual([first, 1, []])
})

test('a result too large to keep is logged, and a job that fails for good leaves nothing after 30 days', async () => {
  await person.run('doomed')
  await bot.advance(61_000)
  expect(await keptResults()).toEqual([
    { key: expect.stringMatching(/ !failure$/) },
    { key: expect.stringMatching(/ step small #1$/) },
  ])
  expect(logged('job has too many results to keep, so a retry repeats some')).not.toEqual([])
  await bot.advance(6 * 3_600_000)
  await expect.poll(() => logged('job abandoned').length).toBe(1)
  expect(await keptResults()).toHaveLength(2)
  await bot.advance(30 * 24 * 3_600_000)
  expect(await keptResults()).toEqual([])
})
