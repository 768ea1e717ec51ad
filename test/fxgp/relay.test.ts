import { once } from 'node:events'
import { setTimeout as sleep } from 'node:timers/promises'
import { beforeAll, expect, test } from 'vitest'
import { WebSocketServer } from 'ws'
import { overTcp, startRelay } from './peers.ts'

/** Together, far more than the kernel's buffers hold. */
const FRAMES = 4000
const frame = JSON.stringify({ id: null, payload: { padding: 'x'.repeat(16_000) } })

let isOpen = true
const bot = new WebSocketServer({ port: 0, host: '127.0.0.1', verifyClient: () => isOpen })
let port: number
beforeAll(async () => {
  if (!bot.address()) await once(bot, 'listening')
  const relay = await startRelay(`http://127.0.0.1:${bot.address().port}`)
  port = relay.port
  return async () => {
    await relay.stop()
    bot.close()
  }
})

async function bothEnds() {
  const [[upstream], client] = await Promise.all([once(bot, 'connection'), overTcp(port)])
  return { upstream, client }
}

/** How many bytes are still unsent, once they have stopped going. */
async function stalled(unsent) {
  for (let before = -1; before !== unsent(); await sleep(500)) before = unsent()
  return unsent()
}

test('a client that does not read holds the bot back, and loses nothing', async () => {
  const { upstream, client } = await bothEnds()
  client.socket.pause()
  for (let count = 0; count < FRAMES; count++) upstream.send(frame)
  upstream.close()
  expect(await stalled(() => upstream.bufferedAmount)).toBeGreaterThan(0)
  client.socket.resume()
  await client.closed
  expect(client.events).toHaveLength(FRAMES)
})

test('a bot that does not read holds the client back, and loses nothing', async () => {
  const { upstream, client } = await bothEnds()
  let received = 0
  upstream.on('message', () => received++).pause()
  for (let count = 0; count < FRAMES; count++) client.write(frame)
  expect(await stalled(() => client.socket.writableLength)).toBeGreaterThan(0)
  upstream.resume()
  await expect.poll(() => received, { timeout: 45_000 }).toBe(FRAMES)
})

test('a client is told when the bot turns the relay away', async () => {
  isOpen = false
  const client = await overTcp(port)
  await client.closed
  expect(client.errors()).toEqual(['UNREACHABLE'])
})
