import { HttpError } from '../../runtime/http.ts'
import type { Access } from '../../tools/authorize/access.ts'
import { LEGACY_VERSIONS } from '../protocol.ts'
import { accessKey } from '../scope.ts'

/** The Worker sets this header when the session ID is new and the body is `initialize`. */
export const INITIALIZE_HEADER = 'guildhand-opening'

/** Clients before 2025-06-18 send no version header. */
export function hasLegacyVersion({ headers }: Request): boolean {
  const version = headers.get('mcp-protocol-version')
  return version === null || LEGACY_VERSIONS.includes(version)
}

/** A 404 tells a client to start a new session. */
export function unknownSession(): HttpError {
  const message = 'This session has ended, or was opened with another token or URL. Connect again.'
  return new HttpError(404, 'UNKNOWN_SESSION', message)
}

/** Returns the query string of a request to the hub, or undefined for a request to `/mcp`. */
export function hubQuery(url: string): string | undefined {
  const { pathname, search } = new URL(url)
  return decodeURI(pathname) === '/hub/mcp' ? search : undefined
}

/** A session answers only the caller, endpoint and URL limits that opened it. */
export function ownerKey(access: Access, hub?: string): string {
  return hub === undefined ? accessKey(access) : `hub${hub}`
}
