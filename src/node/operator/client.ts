import { addressProblem } from '../../mcp/hub/address.ts'
import {
  OPERATOR_PATH,
  operatorAuthorization,
  PROTOCOL_VERSION,
  VERSION_HEADER,
} from '../../operator/protocol.ts'
import { describeError, GuildhandError } from '../../runtime/errors.ts'
import { requiredSetting } from '../../settings/variables.ts'

const TIMEOUT_MS = 60_000

export interface OperatorTarget {
  /** The bot's address. That of its `/mcp` will also do. */
  url: URL | string
  /** The DISCORD_TOKEN that the bot runs with. It is never sent. */
  discordToken: string
}

export interface OperatorClient {
  /** The bot's address, to show to a person. */
  address: string
  /** Sends `input` as JSON, and returns the operation's result. */
  call<Result>(operation: string, input?: object): Promise<Result>
  /** Sends text as it is, and returns the text of the answer. */
  send(
    operation: string,
    request?: { query?: Record<string, string>; body?: string },
  ): Promise<string>
}

/** The text is never quoted, because it may be a token that was given in the wrong place. */
function botAddress(given: URL | string): string {
  if (!URL.canParse(String(given))) {
    throw new GuildhandError('BAD_URL', 'That is not a URL. Write it like https://bot.example.com')
  }
  const url = new URL(given)
  const problem = addressProblem(url)
  if (problem) throw new GuildhandError('BAD_URL', `The URL ${problem}`)
  return url.origin + url.pathname.replace(/(\/(mcp|interactions))?\/*$/, '')
}

function checkSender({ headers, status }: Response, address: string): void {
  const version = headers.get(VERSION_HEADER)
  if (version === PROTOCOL_VERSION) return
  if (version !== null) {
    const message = `${address} runs another version of Guildhand. Use that version's command.`
    throw new GuildhandError('BAD_URL', message)
  }
  // Cloudflare answers for the Worker when it is over a limit, and so does a proxy when it is down.
  if (status >= 500 || status === 429) {
    const message = `${address} answered ${status} in place of the bot. Read the bot's log, and try again.`
    throw new GuildhandError('WORKER_UNREACHABLE', message)
  }
  throw new GuildhandError(
    'BAD_URL',
    `${address} answered ${status}, and not as a bot that knows this command. Check the address. ` +
      'If the bot runs Guildhand 0.1.0, update it and deploy again.',
  )
}

/** A client of a bot's operator route. It refuses an address that is neither HTTPS nor loopback. */
export function operatorClient({ url, discordToken }: OperatorTarget): OperatorClient {
  const address = botAddress(url)
  const token = requiredSetting({ DISCORD_TOKEN: discordToken }, 'DISCORD_TOKEN')

  function unreachable(error: Error): never {
    const cause = describeError(error.cause ?? error)
    const message = `${address} gave no answer (${cause}). Start the bot, or correct the address.`
    throw new GuildhandError('WORKER_UNREACHABLE', message)
  }

  const send: OperatorClient['send'] = async (operation, { query, body } = {}) => {
    const target = new URL(address + OPERATOR_PATH + operation)
    target.search = String(new URLSearchParams(query))
    const response = await fetch(target, {
      method: 'POST',
      headers: { authorization: await operatorAuthorization(token) },
      body,
      // A redirect could carry the credential, or imported data, to an unchecked address.
      redirect: 'manual',
      signal: AbortSignal.timeout(TIMEOUT_MS),
    }).catch(unreachable)
    const text = await response.text().catch(unreachable)
    checkSender(response, address)
    if (response.ok) return text
    const { code, message } = JSON.parse(text).error
    throw new GuildhandError(code, message)
  }

  return {
    address,
    send,
    call: async (operation, input = {}) =>
      JSON.parse(await send(operation, { body: JSON.stringify(input) })),
  }
}
