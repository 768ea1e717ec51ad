import { SdkHttpError } from '@modelcontextprotocol/client'
import { RPC_ERRORS, recordAt } from '../../mcp/protocol.ts'
import { describeError, GuildhandError } from '../../runtime/errors.ts'
import { redact } from '../../runtime/redact.ts'
import { type RelayTarget, TOKEN_PLACES } from './target.ts'

const MAY_HAVE_RUN = 'If this call writes, check whether it ran before you repeat it.'

export interface RelayError {
  code: number
  message: string
}

export function statusOf(error: unknown): number | undefined {
  return error instanceof SdkHttpError ? error.status : undefined
}

/** The JSON-RPC error in an HTTP error's body, which already names the cause and the fix. */
function serverError(error: unknown): RelayError | undefined {
  try {
    const body = recordAt(JSON.parse(String(recordAt(error, 'data').text)), 'error')
    const { code, message } = body
    const isRpcError = typeof code === 'number' && typeof message === 'string'
    return isRpcError ? { ...body, code, message } : undefined
  } catch {
    return undefined
  }
}

function explain(error: unknown, { url, local }: RelayTarget): string {
  if (error instanceof GuildhandError) return describeError(error)
  const { cause = error } = error as Error
  if (local) {
    return `UNREACHABLE: The runtime on this machine gave no answer (${describeError(cause)}). Try again. ${MAY_HAVE_RUN}`
  }
  const place = url.origin + url.pathname
  const status = statusOf(error)
  if (status === 401) {
    return `UNAUTHORIZED: ${place} refused the token. Set MCP_AUTH_TOKEN to that bot's, ${TOKEN_PLACES}, and start again.`
  }
  if (status) return `BAD_URL: ${place} answered ${status}. Check that it is a bot's /mcp.`
  return `UNREACHABLE: ${place} gave no answer (${describeError(cause)}). Start the bot, or correct the URL. ${MAY_HAVE_RUN}`
}

/** What the client is told when its request could not be relayed. */
export function toRelayError(error: unknown, target: RelayTarget): RelayError {
  const fromServer = statusOf(error) === 401 ? undefined : serverError(error)
  const rpcError = fromServer ?? { code: RPC_ERRORS.refused, message: explain(error, target) }
  return { ...rpcError, message: redact(rpcError.message, {}, [target.token]) }
}
