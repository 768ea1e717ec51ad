import { HttpError } from '../../config/http.ts'

export const SESSION_HEADER = 'mcp-session-id'
/** From the Worker to a session's object: the `Access` that it authenticated. */
export const ACCESS_HEADER = 'guildhand-access'
/** From the Worker to a session's object: the ID is new, and the body is `initialize`. */
export const OPENING_HEADER = 'guildhand-opening'

/** A 404 tells a client to start a new session. */
export function unknownSession(): HttpError {
  const message = 'This session has ended, or was opened with another token or URL. Connect again.'
  return new HttpError(404, 'UNKNOWN_SESSION', message)
}
