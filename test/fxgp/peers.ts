import { generateKeyPairSync, randomUUID, sign } from 'node:crypto'
import { once } from 'node:events'
import { connect } from 'node:net'
import { createInterface } from 'node:readline'
import { setTimeout as sleep } from 'node:timers/promises'
import { onTestFinished } from 'vitest'
import { WebSocket } from 'ws'
import { ROOT, spawnCli } from '../support/project.ts'

/** An issuer's keys. `fxid` signs as another implementation would, with Node's own crypto. */
export function makeIssuer(issuer, curve?: string) {
  const { privateKey: key, publicKey } = curve
    ? generateKeyPairSync('ec', { namedCurve: curve })
    : generateKeyPairSync('ed25519')
  const hex = (text) => Buffer.from(text, 'base64url').toString('hex')
  const { d, x } = key.export({ format: 'jwk' })
  const written = curve ? publicKey.export({ format: 'pem', type: 'spki' }) : hex(x)
  return {
    seed: hex(d),
    publicKey: written,
    trust: `[[fxgp.trusted]]\nissuer = "${issuer}"\npublic_key = """${written}"""\n`,
    fxid(dsaEncoding: 'der' | 'ieee-p1363' = 'der', uuid: string = randomUUID()) {
      const signature = sign(curve ? 'sha256' : null, Buffer.from(uuid), { key, dsaEncoding })
      return `${uuid}@${issuer}::${signature.toString('base64')}`
    },
  }
}

function clientOver(socket, write) {
  const waiting = new Map()
  const events = []
  let serial = 0
  const closed = new Promise((resolve) => socket.once('close', resolve))
  const request = (type, payload = {}, version = 'FXGP/1.1') =>
    new Promise((resolve) => {
      waiting.set(++serial, resolve)
      write(JSON.stringify({ version, id: serial, type, payload }))
    })
  return {
    write,
    events,
    closed,
    request,
    ask: async (type, payload?) => (await request(type, payload)).payload,
    heard: () => events.flatMap(({ payload }) => payload.content ?? []),
    errors: () => events.flatMap(({ payload }) => payload.code ?? []),
    receive(text) {
      const frame = JSON.parse(String(text))
      if (frame.id === null) events.push(frame)
      else waiting.get(frame.id)?.(frame)
    },
  }
}

export async function overWebSocket({ url }) {
  const socket = new WebSocket(`${url.replace('http', 'ws')}/fxgp`)
  onTestFinished(() => socket.terminate())
  const client = clientOver(socket, (text) => socket.send(text))
  await once(socket.on('message', client.receive), 'open')
  return client
}

export async function overTcp(port) {
  const socket = connect({ port, host: '127.0.0.1', noDelay: true })
  onTestFinished(() => void socket.destroy())
  const client = clientOver(socket, (text) => socket.write(`${text}\r\n`))
  createInterface({ input: socket }).on('line', client.receive)
  await once(socket, 'connect')
  return { ...client, socket }
}

/** What /fxid gives a member of the bot's guild. */
export async function credentials(bot, as) {
  const exchange = await bot.discord.run('fxid', { as })
  await exchange.settled()
  const [{ content, flags }] = exchange.messages
  const [fxid, secret] = [...content.matchAll(/`(.+)`/g)].map((match) => match[1])
  return { fxid, secret, flags }
}

/** The real CLI's relay, on a free port. */
export async function startRelay(url) {
  const { output, stop } = spawnCli(ROOT, ['fxgp', 'relay', url, '--port', '0'])
  while (!output.stdout && !output.stderr) await sleep(50)
  const port = /Relaying 127\.0\.0\.1:(\d+)/.exec(output.stdout)?.[1]
  if (!port) throw new Error(output.stderr)
  return { port: Number(port), stop: () => stop() }
}
