import { ChangeStream } from '../change-stream.ts'
import { type McpRequest, META, recordAt } from '../protocol.ts'

/**
 * Serves `subscriptions/listen`. The SDK, in the shared object, has checked the request, and its
 * `response` is a stream that opens and closes at once. The Worker sends the updates in between.
 */
export async function holdListenStream(inbound: McpRequest, response: Response): Promise<Response> {
  if (!response.headers.get('content-type')?.startsWith('text/event-stream')) return response
  const text = await response.text()
  const [opening = '', closing] = text.split(/(?<=\n\n)/)
  const params = recordAt(JSON.parse(opening.slice(opening.indexOf('{'))), 'params')
  const uris = recordAt(params, 'notifications').resourceSubscriptions
  if (!Array.isArray(uris) || uris.length === 0) return new Response(text, response)
  const _meta = { [META.subscriptionId]: recordAt(params, '_meta')[META.subscriptionId] }
  const stream = new ChangeStream(inbound, { opening, closing, params: { _meta } })
  void stream.subscribe(uris)
  return new Response(stream.body, response)
}
