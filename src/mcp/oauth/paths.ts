export const PATHS = {
  authorize: '/oauth/authorize',
  callback: '/oauth/callback',
  token: '/oauth/token',
  register: '/oauth/register',
  signIns: '/oauth/sign-ins/',
  resourceMetadata: '/.well-known/oauth-protected-resource',
} as const
