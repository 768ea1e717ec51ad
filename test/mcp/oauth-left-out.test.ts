import { expect, test } from 'vitest'
import { admitMember, serveOAuth } from '../../src/mcp/oauth/left-out.ts'

const SET_UP = { DISCORD_CLIENT_SECRET: 'secret', PUBLIC_URL: 'https://example.com' }

test.each(Object.entries({ admitMember, serveOAuth }))(
  'without sign-in built, %s says what to add',
  (_name, handle) => {
    const refusal = (env) => () => handle(undefined, env)
    expect(refusal({})).toThrow(/DISCORD_CLIENT_SECRET.*PUBLIC_URL.*kv_namespaces/s)
    expect(refusal({ ...SET_UP, OAUTH_KV: { get() {} } })).toThrow(/does not name OAUTH_KV/)
  },
)
