import { expect } from 'vitest'

const EPHEMERAL = 1 << 6

export const isPrivate = (message) => ((message.flags ?? 0) & EPHEMERAL) !== 0

/** The texts that an exchange shows now, with a lock on the private ones. */
export const shown = (exchange) =>
  exchange.messages.map((message) => `${isPrivate(message) ? '🔒 ' : ''}${message.content}`)

/** Posts a body to the Worker, signed unless `headers` says otherwise. */
export function post(bot, body, { path = '/interactions', headers = {}, timestamp } = {}) {
  const raw = typeof body === 'string' || body instanceof Uint8Array ? body : JSON.stringify(body)
  const all = new Headers(bot.discord.sign(raw, timestamp))
  for (const [name, value] of Object.entries(headers)) {
    if (value === null) all.delete(name)
    else all.set(name, value)
  }
  return fetch(bot.url + path, { method: 'POST', body: raw, headers: all })
}

let serial = 0n

/** The least that an interaction holds. */
export function payload(bot, data, rest = {}) {
  const { ids } = bot.discord
  serial++
  return {
    id: String(1_300_000_000_000_000_000n + serial),
    type: 2,
    token: `interaction-token-number-${serial}`,
    guild_id: ids.guild,
    channel_id: ids.channels.general,
    member: { user: { id: ids.users.member, username: 'member' }, roles: [], permissions: '0' },
    data,
    ...rest,
  }
}

/** Waits for a private failure message, and gives the log line that its reference points to. */
export async function loggedFailure(bot, exchange) {
  const reference = () =>
    shown(exchange)
      .join()
      .match(/🔒 [^🔒]*Reference: `(\w+)`/u)?.[1]
  await expect.poll(reference).toBeDefined()
  const line = () => bot.logs.find((entry) => entry.reference === reference())
  await expect.poll(line).toBeDefined()
  return line()
}
