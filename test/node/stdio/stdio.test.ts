import { once } from 'node:events'
import { createServer } from 'node:http'
import { join } from 'node:path'
import { StdioClientTransport } from '@modelcontextprotocol/client/stdio'
import { StdioClientTransport as LegacyTransport } from '@modelcontextprotocol/sdk/client/stdio.js'
import { describe, expect, onTestFinished, test } from 'vitest'
import { publishAddress } from '../../../src/node/sandbox/control/address.ts'
import { generatedToken } from '../../../src/node/sandbox/mcp-setup.ts'
import { findTarget } from '../../../src/node/stdio/target.ts'
import { makeClient } from '../../mcp/hub-client.ts'
import { PROTOCOLS, TOKEN, useMcpBot } from '../../support/mcp.ts'
import { ROOT, runCli, temporaryProject, WRANGLER_TOML } from '../../support/project.ts'

const DAY_MS = 24 * 60 * 60_000
const bot = useMcpBot({ variables: { APPROVAL: 'client' } })

async function connect(protocol, { url = bot.url, token = TOKEN, asked = [] } = {}) {
  const client = makeClient(protocol, (params) => {
    asked.push(params.message)
    return { action: 'accept', content: { confirm: true } }
  })
  const transport = new (protocol === 'modern' ? StdioClientTransport : LegacyTransport)({
    command: process.execPath,
    args: [join(ROOT, 'scripts/cli.ts'), 'stdio', url],
    cwd: temporaryProject({ '.dev.vars': `MCP_AUTH_TOKEN=${token}\n` }),
    stderr: 'ignore',
  })
  await client.connect(transport)
  return client
}

test.each(PROTOCOLS)('a %s client approves a deletion over stdio', async (protocol) => {
  const asked = []
  const client = await connect(protocol, { asked })
  const errors = []
  client.onerror = (error) => errors.push(error)
  const roles = () => [...bot.discord.state.roles.values()].map(({ name }) => name)

  await client.callTool({ name: 'create_role', arguments: { name: protocol } })
  expect(roles()).toContain(protocol)
  await client.callTool({ name: 'delete_role', arguments: { role_id: protocol } })
  expect(asked).toEqual([expect.stringContaining(protocol)])
  expect(roles()).not.toContain(protocol)
  expect(errors).toEqual([])
})

test('a wrong token gives an error that names the fix', async () => {
  const connecting = connect('legacy', { token: 'x'.repeat(32) })
  await expect(connecting).rejects.toThrow(/UNAUTHORIZED.*Set MCP_AUTH_TOKEN/)
})

test('a dead URL gives an error that names the fix', async () => {
  const dead = createServer((request) => request.socket.destroy()).listen(0, '127.0.0.1')
  onTestFinished(() => void dead.close())
  await once(dead, 'listening')
  const connecting = connect('legacy', { url: `http://127.0.0.1:${dead.address().port}` })
  await expect(connecting).rejects.toThrow(/UNREACHABLE.*Start the bot/)
})

test('an expired session is opened again, with its capabilities', async () => {
  const asked = []
  const client = await connect('legacy', { asked })
  const direct = await bot.connect({ protocol: 'legacy' })
  await client.callTool({ name: 'create_role', arguments: { name: 'lapsed' } })
  await bot.advance(9 * DAY_MS)
  await expect(direct.listTools()).rejects.toThrow('UNKNOWN_SESSION')

  const [{ structuredContent }] = await Promise.all([
    client.callTool({ name: 'delete_role', arguments: { role_id: 'lapsed' } }),
    client.listTools(),
  ])
  expect(structuredContent.status).toBe('done')
  expect(asked).toHaveLength(1)
})

describe('the target', () => {
  const env = { MCP_AUTH_TOKEN: TOKEN }

  test('is PUBLIC_URL, until a sandbox runs', async () => {
    const files = { 'wrangler.toml': WRANGLER_TOML, '.env': 'PUBLIC_URL=https://bot.example.com/' }
    const root = temporaryProject(files)
    expect((await findTarget(root, undefined, env)).url.href).toBe('https://bot.example.com/mcp')
    publishAddress(root, {
      url: 'http://127.0.0.1:1',
      key: 'unused',
      workerUrl: 'http://127.0.0.1:2',
    })
    const { url, token } = await findTarget(root, undefined, {})
    expect([url.href, token]).toEqual(['http://127.0.0.1:2/mcp', generatedToken(root)])
  })

  test('keeps a hub path and URL limits', async () => {
    const given = 'https://bot.example.com/hub/mcp?readonly=1'
    expect((await findTarget(temporaryProject({}), given, env)).url.href).toBe(given)
  })

  test.each([
    ['http://bot.example.com', env, 'must start with https://'],
    ['https://me:secret@bot.example.com', env, 'name or password'],
    [TOKEN, env, 'not a URL'],
    ['https://bot.example.com', {}, 'MCP_AUTH_TOKEN is not set'],
  ])('%s is refused', async (given, variables, message) => {
    await expect(findTarget(temporaryProject({}), given, variables)).rejects.toThrow(message)
  })

  test('when there is none, stdio fails with nothing on stdout', async () => {
    const ran = await runCli(temporaryProject({}), ['stdio'], { PUBLIC_URL: '' })
    expect(ran).toEqual({ code: 1, stdout: '', stderr: expect.stringContaining('NO_URL') })
  })
})
