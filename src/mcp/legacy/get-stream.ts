import { ChangeStream } from '../change-stream.ts'
import type { McpRequest } from '../protocol.ts'

/**
 * Serves a session's GET stream. The session's object sends the Worker the subscribed URIs over a
 * WebSocket, which lets the object hibernate.
 * https://developers.cloudflare.com/durable-objects/best-practices/websockets/
 */
export function holdGetStream(inbound: McpRequest, socket: WebSocket): Response {
  const stream = new ChangeStream(inbound, { onEnd: () => socket.close() })
  socket.addEventListener('message', ({ data }) => stream.subscribe(JSON.parse(String(data))))
  socket.addEventListener('close', stream.end)
  socket.addEventListener('error', stream.end)
  socket.accept()
  const headers = { 'content-type': 'text/event-stream', 'cache-control': 'no-cache, no-transform' }
  return new Response(stream.body, { headers })
}
