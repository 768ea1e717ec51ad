import type { DiscordChange } from '../../discord/changes.ts'
import type { Access } from '../../tools/authorize/access.ts'
import type { Authenticated } from '../protocol.ts'

// These pass between releases during a deploy, so their methods and fields keep their names.

/** What the Worker tells the shared object about a member's request to `/mcp`. */
export interface MemberRequest {
  token: string
  url: string
  /** For each message in the body, the tool that it calls, if it calls one. */
  calls: (string | undefined)[]
}

/** A request to one of sign-in's routes, as the Worker sends it to the shared object. */
export interface SignInRequest {
  url: string
  method: string
  headers: [string, string][]
  body: Uint8Array | undefined
}

export interface ChangedUris {
  changed: string[]
  /** Why each URI that could not be checked failed. */
  errors: string[]
}

/** What the shared `McpSession` object does for the Worker. It has no storage of its own. */
export interface SharedService {
  /** Serves a modern request. */
  fetch(request: Request): Promise<Response>
  /** The JSON of the tools that this access may see, and the version of the build that has them. */
  listTools(access: Access): Promise<{ tools: Uint8Array; version: string | undefined }>
  /** Returns a member's access, or the response that refuses them. */
  authenticateMember(request: MemberRequest): Promise<Authenticated | Response>
  serveSignIn(request: SignInRequest): Promise<Response>
  /** Which of a stream's resources these changes touch. Undefined if its member has signed out. */
  findChanged(
    stream: Authenticated & { uris: string[]; changes: DiscordChange[] },
  ): Promise<ChangedUris | undefined>
}
