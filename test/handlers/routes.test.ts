import { join } from 'node:path'
import { afterAll, expect, test } from 'vitest'
import { loadProject } from '../../src/node/build/index.ts'
import { createRouter } from '../../src/routes.ts'
import { ownBot } from '../commands/bot.ts'
import { makeProject, temporaryProject } from '../support/project.ts'

const project = makeProject({
  'commands/routes.ts': `
import { refuse, route } from 'guildhand'
export const any = route({ method: ['GET', 'PUT'], path: '/hooks/:name', run: (ctx) => Response.json(ctx.params) })
export const fixed = route({ method: 'GET', path: '/hooks/fixed', run: () => new Response('fixed') })
export const home = route({ method: 'GET', path: '/', run: () => new Response('home') })
export const proof = route({ method: 'GET', path: '/.well-known/discord', run: () => new Response('dh=1') })
export const post = route({ method: 'POST', path: '/post', async run(ctx, request) {
  if (request.headers.get('authorization') !== 'secret') refuse('Wrong token.')
  const content = await request.text()
  ctx.waitUntil(ctx.tools.call('send_message', { channel_id: 'general', content }))
  return new Response(null, { status: 202 })
} })
export const broken = route({ method: 'GET', path: '/broken/:how', run(ctx) {
  if (ctx.params.how === 'throws') throw new Error('a secret')
} })`,
})
afterAll(project.remove)
const bot = await ownBot({ commands: join(project.root, 'commands') })
const textAt = async (path, init?) => (await bot.fetch(path, init)).text()

test('a fixed path wins over a pattern, whose parameters are decoded', async () => {
  expect([await textAt('/hooks/fixed'), await textAt('/hooks/a%20b', { method: 'PUT' })]).toEqual([
    'fixed',
    '{"name":"a b"}',
  ])
  expect((await bot.fetch('/hooks/a', { method: 'DELETE' })).status).toBe(404)
})

test('the home page and a well-known file are free to take', async () => {
  expect([await textAt('/'), await textAt('/.well-known/discord')]).toEqual(['home', 'dh=1'])
  expect((await bot.fetch('/', { method: 'POST' })).status).toBe(401)
})

test('a route posts to a channel after it has answered, and may refuse', async () => {
  const post = (authorization) =>
    bot.fetch('/post', { method: 'POST', headers: { authorization }, body: 'Built' })
  expect([(await post('wrong')).status, (await post('secret')).status]).toEqual([403, 202])
  expect(bot.guild.messages('general').filter(({ text }) => text === 'Built')).toHaveLength(1)
})

test.each([
  ['throws', 'a secret'],
  ['nothing', 'must return a Response'],
])('a route that %s fails the test', async (how, cause) => {
  await expect(bot.fetch(`/broken/${how}`)).rejects.toThrow(cause)
})

const routeFile = (...routes) =>
  routes
    .map(
      ([method, path], at) =>
        `export const r${at} = { kind: 'route', method: '${method}', path: '${path}', run() {} }`,
    )
    .join('\n')
const load = (...routes) =>
  loadProject({ root: temporaryProject({ 'commands/a.ts': routeFile(...routes) }) })

test("each of Guildhand's own routes is a clash", async () => {
  // The operator's requests are told by their header, so an author may use that path too.
  const taken = createRouter({}, []).routes.filter(({ path }) => path !== '/operator/*')
  const own = taken.map(({ method, path }) => [
    method === 'ALL' ? 'GET' : method,
    path.replace('/.well-known/*', '/.well-known/oauth-protected-resource/mcp'),
  ])
  const { message } = await load(...own).catch((error) => error)
  expect(message.match(/clashes with Guildhand's own/g)).toHaveLength(own.length)
})

test.each([
  [[['GET', '/:page']], "clashes with Guildhand's own /interactions"],
  [[['POST', '/*']], "clashes with Guildhand's own POST /"],
  [
    [
      ['GET', '/a/:x'],
      ['GET', '/a/:y'],
    ],
    'is also in commands/a.ts',
  ],
  [[['GET', 'hooks']], 'begins with "/"'],
  [[['GET', '/a?b=c']], 'has a query'],
  [[['get', '/a']], 'Did you mean "GET"?'],
])('%j is a build error', async (routes, message) => {
  await expect(load(...routes)).rejects.toThrow(message)
})
