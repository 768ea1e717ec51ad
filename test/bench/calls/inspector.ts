import { once } from 'node:events'
import WebSocket from 'ws'

/** A DevTools session with the isolate of a workerd that was launched with `inspect`. */
export async function inspect({ inspectorUrl }) {
  const socket = new WebSocket(`${inspectorUrl}/main`)
  await once(socket, 'open')
  const waiting = new Map()
  socket.on('message', (data) => {
    const { id, result, error } = JSON.parse(String(data))
    if (error) waiting.get(id)?.reject(new Error(error.message))
    else waiting.get(id)?.resolve(result)
  })
  return {
    ask(method, params) {
      const answer = Promise.withResolvers()
      const id = waiting.size + 1
      waiting.set(id, answer)
      socket.send(JSON.stringify({ id, method, params }))
      return answer.promise
    },
    close: () => socket.terminate(),
  }
}
