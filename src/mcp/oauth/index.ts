export { admitMember } from './admit.ts'
export { serveOAuth } from './routes.ts'
