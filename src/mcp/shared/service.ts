import type { App } from '../../handlers/app.ts'
import type { Env } from '../../runtime/env.ts'
import { failureResponse } from '../../runtime/failure-response.ts'
import { HttpError } from '../../runtime/http.ts'
import { loadOnce } from '../../runtime/load-once.ts'
import { readForwarded } from '../forward.ts'
import { readInstances } from '../hub/instances.ts'
import { hubQuery } from '../legacy/headers.ts'
import { httpErrorResponse, mcpRuntime } from '../protocol.ts'
import { toolListBytes } from '../tool-list.ts'
import type { SharedService } from './messages.ts'

const sdk = loadOnce(() => import('../modern/sdk-server.ts'))
const hub = loadOnce(() => import('../hub/modern.ts'))
const signIn = loadOnce(() => import('../oauth/index.ts'))

export function openShared(app: App, env: Env): SharedService {
  const runtime = mcpRuntime(app, env)

  /** An error loses its class on the way to the Worker, so it becomes a response here. */
  function responseTo(error: unknown): Response {
    return error instanceof HttpError ? httpErrorResponse(error) : failureResponse(error, env)
  }

  async function serve(request: Request): Promise<Response> {
    const inbound = await readForwarded(request)
    const query = hubQuery(request.url)
    if (query === undefined) return (await sdk()).serveWithSdk({ ...inbound, runtime })
    const instances = readInstances(env)
    return (await hub()).serveModernHub({ instances, query }, request, inbound.body)
  }

  return {
    fetch: (request) => serve(request).catch(responseTo),
    listTools: async (access) => ({
      tools: await toolListBytes(runtime, access),
      version: app.version,
    }),
    async authenticateMember(request) {
      const { authenticateMember } = await (await signIn()).loadMembers()
      return authenticateMember(app, env, request).catch(responseTo)
    },
    async serveSignIn(request) {
      const { serveSignIn } = await (await signIn()).loadRoutes()
      return serveSignIn(env, request).catch((error) => failureResponse(error, env))
    },
    async findChanged({ access, member, uris, changes }) {
      const { findChanged } = await import('../reading/index.ts')
      const found = await findChanged(runtime, access, uris, changes)
      if (!member || found.changed.length === 0) return found
      const { isSignedOut } = await (await signIn()).loadMembers()
      return (await isSignedOut(env, member)) ? undefined : found
    },
  }
}
