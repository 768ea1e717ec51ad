// Each of these throws unless the Worker really did what was asked.
import assert from 'node:assert/strict'
import { setTimeout as sleep } from 'node:timers/promises'
import { controls } from '../../support/conversation.ts'
import { modernRequest, TOKEN } from '../../support/mcp.ts'

const LEGACY_VERSION = '2025-11-25'
const PATIENCE_MS = 30_000

/** The result in a JSON body, or in the last event of a stream. */
async function resultOf(response) {
  const text = await response.text()
  assert.equal(response.status, 200, text)
  const { result } = JSON.parse([...text.matchAll(/^data: (.+)$/gm)].at(-1)?.[1] ?? text)
  assert(result && !result.isError, text)
  return result
}

/** A function that sends MCP 2026 requests, which need no session. */
export const modernClient = (site) => async (method, params) =>
  resultOf(await fetch(`${site.worker.url}/mcp`, modernRequest(method, params)))

/** The same for MCP 2025, after its handshake. */
export async function legacyClient(site) {
  const headers = {
    authorization: `Bearer ${TOKEN}`,
    accept: 'application/json, text/event-stream',
    'content-type': 'application/json',
    'mcp-protocol-version': LEGACY_VERSION,
  }
  const post = (message) => {
    const body = JSON.stringify({ jsonrpc: '2.0', ...message })
    return fetch(`${site.worker.url}/mcp`, { method: 'POST', headers, body })
  }
  const clientInfo = { name: 'bench', version: '1.0.0' }
  const params = { protocolVersion: LEGACY_VERSION, capabilities: {}, clientInfo }
  let id = 0
  const opened = await post({ id, method: 'initialize', params })
  await resultOf(opened)
  const session = opened.headers.get('mcp-session-id')
  if (session) headers['mcp-session-id'] = session
  await (await post({ method: 'notifications/initialized' })).text()
  return async (method, params) => resultOf(await post({ id: ++id, method, params }))
}

export async function callTool(send, name, input = {}) {
  return (await send('tools/call', { name, arguments: input })).structuredContent
}

export async function sendMessage(site, send, channel = 'general') {
  const content = `Hello ${crypto.randomUUID()}`
  const before = site.discord.state.messages.size
  const { status } = await callTool(send, 'send_message', { channel_id: channel, content })
  assert.equal(status, 'done')
  assert.equal(site.discord.state.messages.size, before + 1)
}

/** Waits for the message of an exchange that says this. */
async function saying(exchange, text) {
  assert.ifError(exchange.failure)
  for (const giveUpAt = Date.now() + PATIENCE_MS; Date.now() < giveUpAt; await sleep(1)) {
    const message = exchange.messages.find(({ content }) => content?.includes(text))
    if (message) return message
  }
  assert.fail(`Expected "${text}", and got ${JSON.stringify(exchange.messages)}`)
}

export async function runCommand({ discord }, name, options, expected) {
  return saying(await discord.run(name, { options }), expected)
}

export async function pressFirstButton({ discord }, message, expected, options) {
  return saying(await discord.click(message.id, controls(message)[0].custom_id, options), expected)
}

/** Runs /talk as far as its question, and gives the function that answers it. */
export async function suspendedConversation(site, steps, { again = false } = {}) {
  const question = await runCommand(site, 'talk', { steps, again }, 'Go on?')
  return () => pressFirstButton(site, question, again ? 'Sure?' : `Took ${steps} steps`)
}
