import {
  OAuthAuthorizationServer,
  OAuthError,
  type OAuthHelpers,
} from '@cloudflare/workers-oauth-provider'
import type { Env } from '../../runtime/env.ts'
import { createLogger } from '../../runtime/log.ts'
import { isRevoked } from '../../tools/authorize/sign-in-generation.ts'
import { accessOf, NO_SHARED_GUILD, SCOPES } from './grant.ts'
import { withinKvLimits } from './kv.ts'
import { sharesGuild } from './membership.ts'
import { PATHS } from './paths.ts'
import { publicOrigin } from './set-up.ts'

export interface OAuthProvider {
  /** `PUBLIC_URL`, with no trailing slash. */
  origin: string
  /** The URL of `/mcp`, which is the audience of every token. */
  resource: string
  server: OAuthAuthorizationServer<Env>
  /** Pass this to `server` in place of the Worker's `env`. */
  bindings: Env
  api: OAuthHelpers
}

/** Builds the authorization server for one request. */
export function createProvider(env: Env): OAuthProvider {
  const origin = publicOrigin(env)
  const resource = `${origin}/mcp`
  const server = new OAuthAuthorizationServer<Env>({
    issuer: origin,
    resources: [resource],
    defaultResource: resource,
    authorizeEndpoint: PATHS.authorize,
    tokenEndpoint: PATHS.token,
    clientRegistrationEndpoint: PATHS.register,
    scopesSupported: SCOPES,
    clientIdMetadataDocumentEnabled: true,
    // Desktop editors use custom URL schemes in their redirect URIs.
    allowPrivateUseRedirectUris: true,
    onError: ({ code, status }) => createLogger(env).info('sign-in refused', { code, status }),
    async tokenExchangeCallback({ props }) {
      if (await isRevoked(env, props)) {
        throw new OAuthError('invalid_grant', { description: 'This was revoked. Sign in again.' })
      }
      if (await sharesGuild(env, accessOf(props))) return
      throw new OAuthError('invalid_grant', { description: NO_SHARED_GUILD })
    },
  })
  const bindings = { OAUTH_KV: withinKvLimits(env.OAUTH_KV as KVNamespace) }
  return { origin, resource, server, bindings, api: server.getOAuthApi(bindings) }
}
