export type Method = 'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE'

/**
 * A file to upload.
 *
 * @example
 * { name: 'scores.csv', data: 'name,score\nowner,3' }
 */
export interface FileUpload {
  name: string
  data: Uint8Array | string
  contentType?: string
  /** The form field, for the few routes that name their own, such as a sticker's `file`. */
  field?: string
}

/** One call to Discord, as plain data that can cross to a Durable Object or into a journal. */
export interface DiscordRequest {
  method: Method
  /** The path's template, such as `/channels/{channel_id}`, for metrics and error messages. */
  route: string
  path: string
  query?: Record<string, unknown>
  body?: unknown
  files?: FileUpload[]
  /** Shown in the server's audit log. */
  reason?: string
  /** `false` leaves the bot's token out. */
  auth?: boolean
  /** `allow` accepts an answer a few seconds old, on the routes that are cached. */
  cache?: 'allow'
}

/** Carries a request to Discord, and gives the parsed answer or throws a `GuildhandError`. */
export type Transport = (request: DiscordRequest) => Promise<unknown>
