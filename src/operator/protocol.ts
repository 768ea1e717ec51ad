// What the Worker and the CLI agree on. This file runs in both, and on Node 20.

/** An operation is a POST to this path, followed by its name. */
export const OPERATOR_PATH = '/operator/'
/** The scheme of the Authorization header. A request without it is left to the author's routes. */
export const OPERATOR_SCHEME = 'Guildhand-Operator'
/** Every answer has this header, which tells it from the answer of an older bot or another site. */
export const VERSION_HEADER = 'guildhand-operator'
export const PROTOCOL_VERSION = '1'

/**
 * The Authorization header of someone who holds the bot's token. It is an HMAC under that token,
 * so it needs no secret of its own, and the token cannot be worked out from it.
 */
export async function operatorAuthorization(discordToken: string): Promise<string> {
  const encoder = new TextEncoder()
  const algorithm = { name: 'HMAC', hash: 'SHA-256' }
  const secret = encoder.encode(discordToken)
  const key = await crypto.subtle.importKey('raw', secret, algorithm, false, ['sign'])
  const digest = await crypto.subtle.sign('HMAC', key, encoder.encode('guildhand operator 1'))
  return `${OPERATOR_SCHEME} ${btoa(String.fromCharCode(...new Uint8Array(digest)))}`
}
