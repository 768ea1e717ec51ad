import { randomUUID } from 'node:crypto'
import { once } from 'node:events'
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { createServer } from 'node:http'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { getRequestListener } from '@hono/node-server'
import { Hono } from 'hono'
import { convertV4MiniflareOptions, Miniflare } from 'miniflare'
import { GUARD_NAME, outboundGuard } from '../../../src/node/sandbox/outbound.ts'
import { routeWorkersTo } from './loopback.mjs'

const API_TOKEN = 'cloudflare-token-for-the-mock'
const ACCOUNT = 'a'.repeat(32)
const NOT_FOUND = 10007
const MODULE_TYPES = {
  'application/javascript+module': 'ESModule',
  'application/wasm': 'CompiledWasm',
  'application/octet-stream': 'Data',
  'text/plain': 'Text',
}

const success = (result) => Response.json({ success: true, errors: [], messages: [], result })
const failure = (status, code, message) =>
  Response.json({ success: false, errors: [{ code, message }], messages: [] }, { status })

/** Runs an upload in workerd, from nothing but what was uploaded. */
async function runUpload(form, metadata, variables, onRefused) {
  const files = new Map([[metadata.main_module, form.get(metadata.main_module)], ...form])
  const modules = []
  for (const [name, file] of files) {
    const type = MODULE_TYPES[file.type]
    const contents = type && Buffer.from(await file.arrayBuffer())
    if (type) modules.push({ type, path: join('/upload', name), contents })
  }
  const objects = metadata.bindings
    .filter(({ type }) => type === 'durable_object_namespace')
    .map(({ name, class_name }) => [name, { className: class_name, useSQLite: true }])
  const worker = {
    name: 'uploaded',
    modules,
    modulesRoot: '/upload',
    compatibilityDate: metadata.compatibility_date,
    compatibilityFlags: metadata.compatibility_flags,
    bindings: variables,
    durableObjects: Object.fromEntries(objects),
    outboundService: GUARD_NAME,
  }
  const workers = [worker, outboundGuard(onRefused)]
  const host = { host: '127.0.0.1', cf: false, telemetry: { enabled: false } }
  const runtime = new Miniflare(
    convertV4MiniflareOptions({ ...host, handleStructuredLogs() {}, workers }),
  )
  return { runtime, url: await runtime.ready }
}

/** The part of Cloudflare's API that wrangler deploys with, for an account with one Worker. */
function accountApi(state, discord, onRefused) {
  const api = new Hono()
  const ifDeployed = (result) =>
    state.worker ? success(result) : failure(404, NOT_FOUND, 'This Worker does not exist.')
  const script = { tag: 'tag', last_deployed_from: 'wrangler' }
  api.get('/services/:name', () => ifDeployed({ default_environment: { script } }))
  api.get('/scripts/:name/secrets', () =>
    ifDeployed(Object.keys(state.secrets).map((name) => ({ name, type: 'secret_text' }))),
  )
  api.get('/scripts/:name/deployments', () => ifDeployed({ deployments: [] }))
  api.get('/scripts/:name/settings', () => ifDeployed({ bindings: [] }))
  api.get('/workers/:name', () => ifDeployed({ subdomain: { enabled: true } }))
  api.get('/scripts', () => success([]))
  api.get('/subdomain', () =>
    state.subdomain
      ? success({ subdomain: state.subdomain })
      : failure(404, NOT_FOUND, 'No subdomain.'),
  )
  api.put('/scripts/:name', async (c) => {
    const form = await c.req.formData()
    const metadata = JSON.parse(form.get('metadata'))
    const texts = (kind) =>
      Object.fromEntries(
        metadata.bindings.filter(({ type }) => type === kind).map(({ name, text }) => [name, text]),
      )
    const kept = metadata.keep_bindings?.includes('secret_text') ? state.secrets : {}
    state.secrets = { ...kept, ...texts('secret_text') }
    // This takes the place of the network between Cloudflare and Discord.
    const { DISCORD_API_BASE } = discord.credentials
    const variables = { ...texts('plain_text'), ...state.secrets, DISCORD_API_BASE }
    await state.worker?.runtime.dispose()
    state.worker = await runUpload(form, metadata, variables, onRefused)
    return success({ id: c.req.param('name'), tag: 'tag', deployment_id: randomUUID() })
  })
  api.post('/scripts/:name/subdomain', async (c) => {
    const { enabled } = await c.req.json()
    const host = `${c.req.param('name')}.${state.subdomain}.workers.dev`
    state.hosts[enabled ? 'add' : 'delete'](host)
    return success({ enabled, previews_enabled: false })
  })
  api.post('/scripts/:name/domains/changeset', () =>
    success({ added: [], removed: [], updated: [], conflicting: [] }),
  )
  api.put('/scripts/:name/domains/records', async (c) => {
    for (const { hostname } of (await c.req.json()).origins) state.hosts.add(hostname)
    return success({})
  })
  api.put('/scripts/:name/schedules', () => success({ schedules: [] }))
  return api
}

/** Passes a request for one of the Worker's hosts to workerd. */
async function serveEdge(state, request) {
  const { pathname, search } = new URL(request.url)
  const [, host, path] = /^\/edge\/([^/]+)(.*)/.exec(pathname)
  if (!state.hosts.has(host) || state.unreadyAnswers-- > 0) {
    return new Response('There is nothing here yet', { status: 404 })
  }
  const body = request.method === 'GET' ? undefined : await request.arrayBuffer()
  const headers = { ...Object.fromEntries(request.headers), 'accept-encoding': 'identity' }
  const url = new URL(path + search, state.worker.url)
  const answer = await fetch(url, { method: request.method, headers, body })
  const answerHeaders = new Headers(answer.headers)
  answerHeaders.delete('transfer-encoding')
  return new Response(await answer.text(), { status: answer.status, headers: answerHeaders })
}

/** Starts a mock of Cloudflare on loopback. With `environment`, the real wrangler deploys to it. */
export async function startCloudflare(discord) {
  const home = mkdtempSync(join(tmpdir(), 'guildhand-cloudflare-'))
  const refusedFile = join(home, 'refused-hosts')
  writeFileSync(refusedFile, '')
  const state = {
    subdomain: 'team',
    secrets: {},
    hosts: new Set(),
    /** How many requests get Cloudflare's error page before the Worker's name works. */
    unreadyAnswers: 0,
    writes: [],
    worker: undefined,
  }
  const strays = []
  const app = new Hono()
  app.all('/edge/*', (c) => serveEdge(state, c.req.raw))
  app.use(async (c, next) => {
    if (c.req.header('authorization') !== `Bearer ${API_TOKEN}`) {
      return failure(403, 10000, 'Authentication error')
    }
    if (c.req.method !== 'GET') state.writes.push(`${c.req.method} ${c.req.path}`)
    return next()
  })
  const onRefused = ({ url }) => strays.push(url)
  app.route(`/accounts/${ACCOUNT}/workers`, accountApi(state, discord, onRefused))
  app.notFound((c) => {
    strays.push(`${c.req.method} ${c.req.path}`)
    return failure(404, 7003, 'The mock has no such route.')
  })
  const listener = getRequestListener(app.fetch, { overrideGlobalObjects: false })
  const server = createServer({ keepAliveTimeout: 0 }, listener).listen(0, '127.0.0.1')
  await once(server, 'listening')
  const url = `http://127.0.0.1:${server.address().port}`
  // The simulated Discord runs in this process, and must reach the Worker too.
  const stopRouting = routeWorkersTo(url)

  return {
    state,
    /** Where wrangler keeps its settings and its logs. */
    home,
    environment: {
      CLOUDFLARE_API_BASE_URL: url,
      CLOUDFLARE_API_TOKEN: API_TOKEN,
      CLOUDFLARE_ACCOUNT_ID: ACCOUNT,
      DISCORD_API_BASE: discord.credentials.DISCORD_API_BASE,
      WRANGLER_SEND_METRICS: 'false',
      WRANGLER_SEND_ERROR_REPORTS: 'false',
      npm_config_update_notifier: 'false',
      XDG_CONFIG_HOME: home,
      WRANGLER_LOG_PATH: home,
      NODE_OPTIONS: `--import=${new URL('loopback.mjs', import.meta.url)}`,
      // Each run starts the CLI once and wrangler twice, and compiling them is much of its time.
      NODE_COMPILE_CACHE: join(home, 'compiled'),
      MOCK_CLOUDFLARE: url,
      MOCK_REFUSED_HOSTS: refusedFile,
      CI: '',
    },
    /** What was asked of another host, or of a route that the mock lacks. */
    strays: () => [...strays, ...readFileSync(refusedFile, 'utf8').split('\n').filter(Boolean)],
    async close() {
      stopRouting()
      server.close().closeAllConnections()
      await state.worker?.runtime.dispose()
      rmSync(home, { recursive: true, force: true })
    },
  }
}
