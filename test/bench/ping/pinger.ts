import { generateKeyPairSync, sign } from 'node:crypto'
import { once } from 'node:events'
import { Agent, createServer, request } from 'node:http'
import { text } from 'node:stream/consumers'

const ID = '1300000000000000001'
const user = {
  id: ID,
  username: 'member',
  global_name: 'Member',
  discriminator: '0',
  avatar: 'a'.repeat(32),
  public_flags: 0,
}

/** About the size and shape of a real one. */
const INTERACTION = JSON.stringify({
  id: ID,
  application_id: ID,
  type: 2,
  version: 1,
  token: 't'.repeat(214),
  data: { id: ID, name: 'ping', type: 1 },
  guild_id: ID,
  guild: { id: ID, locale: 'en-US', features: ['COMMUNITY', 'NEWS'] },
  channel_id: ID,
  channel: {
    id: ID,
    guild_id: ID,
    type: 0,
    name: 'general',
    position: 0,
    parent_id: ID,
    nsfw: false,
    topic: null,
    permissions: '2248473465835073',
  },
  member: {
    user,
    roles: [ID],
    permissions: '2248473465835073',
    joined_at: '2026-01-01T00:00:00.000000+00:00',
    nick: null,
    flags: 0,
    deaf: false,
    mute: false,
    pending: false,
  },
  app_permissions: '2248473465835073',
  locale: 'en-US',
  guild_locale: 'en-US',
  entitlements: [],
  authorizing_integration_owners: { 0: ID },
  context: 0,
  attachment_size_limit: 20971520,
})

/** Plays Discord: sends a signed /ping, and takes a reply that comes as a call of its own. */
export async function startPinger() {
  const { publicKey, privateKey } = generateKeyPairSync('ed25519')
  const agent = new Agent({ keepAlive: true })
  let onCall = () => {}
  const api = createServer(async (incoming, response) => {
    const body = await text(incoming)
    onCall(body)
    response
      .setHeader('content-type', 'application/json')
      .end(JSON.stringify({ resource: { message: { id: ID, channel_id: ID } } }))
  }).listen(0, '127.0.0.1')
  await once(api, 'listening')

  /** Signs once, and gives a function that resolves when the subject has said "Pong!". */
  function pingerOf({ name, repliesByCall }) {
    const timestamp = String(Math.floor(Date.now() / 1000))
    const headers = {
      'content-type': 'application/json',
      'x-signature-timestamp': timestamp,
      'x-signature-ed25519': sign(null, Buffer.from(timestamp + INTERACTION), privateKey).toString(
        'hex',
      ),
    }
    return async (url) => {
      const called = new Promise((resolve) => {
        onCall = resolve
      })
      const [response] = await once(
        request(`${url}/interactions`, { method: 'POST', headers, agent }).end(INTERACTION),
        'response',
      )
      const inline = await text(response)
      const reply = repliesByCall && response.statusCode < 300 ? await called : inline
      if (!reply.includes('Pong!'))
        throw new Error(`${name} answered ${response.statusCode}: ${reply}`)
    }
  }

  return {
    variables: {
      DISCORD_APPLICATION_ID: ID,
      DISCORD_PUBLIC_KEY: Buffer.from(publicKey.export({ format: 'jwk' }).x, 'base64url').toString(
        'hex',
      ),
      DISCORD_TOKEN: 'not.a.token',
      DISCORD_API_BASE: `http://127.0.0.1:${api.address().port}/api`,
    },
    pingerOf,
    close() {
      agent.destroy()
      api.close().closeAllConnections()
    },
  }
}
