import { HttpError } from '../../config/http.ts'
import { durableObject, type Env } from '../../config/settings.ts'
import { type Inbound, isData } from '../wire.ts'
import { changeStream } from './change-stream.ts'
import { ACCESS_HEADER, OPENING_HEADER, SESSION_HEADER, unknownSession } from './headers.ts'

const SESSION_ID = /^[\da-f-]{36}$/
/** The token stays here, and a client cannot set the headers that the object trusts. */
const FORWARDED = ['accept', 'content-type', 'mcp-protocol-version']

/** Hands a 2025-era request to its session's object. `initialize` makes a new one. */
export async function toSession(env: Env, inbound: Omit<Inbound, 'setting'>): Promise<Response> {
  const { access, request, body } = inbound
  const isOpening = isData(body) && body.method === 'initialize'
  const id = isOpening ? crypto.randomUUID() : request.headers.get(SESSION_HEADER)
  if (id === null) {
    const message = 'Send initialize first, and then its Mcp-Session-Id with every request.'
    throw new HttpError(request.method === 'POST' ? 400 : 405, 'NO_SESSION', message)
  }
  if (!SESSION_ID.test(id)) throw unknownSession()

  const headers = new Headers([...request.headers].filter(([name]) => FORWARDED.includes(name)))
  headers.set(SESSION_HEADER, id)
  headers.set(ACCESS_HEADER, encodeURIComponent(JSON.stringify(access)))
  if (isOpening) headers.set(OPENING_HEADER, '1')
  if (request.method === 'GET') headers.set('upgrade', 'websocket')
  const stub = durableObject<Fetcher>(env, 'MCP_SESSION', id)
  const { method, url } = request
  return stub.fetch(url, { method, headers, body: JSON.stringify(body) })
}

/** Answers a 2025-era request to `/mcp`. */
export async function serveLegacy(inbound: Inbound): Promise<Response> {
  const { setting, access } = inbound
  const response = await toSession(setting.env, inbound)
  return response.webSocket ? changeStream(setting, access, response.webSocket) : response
}
