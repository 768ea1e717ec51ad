import { slash } from 'guildhand'

// A metadata document must be on HTTPS, so the Worker's own fetch stands in for its server.
export default slash({
  name: 'publish',
  description: 'Publishes a client metadata document',
  run() {
    const send = globalThis.fetch
    const document = {
      client_id: 'https://localhost/client.json',
      client_name: 'Published assistant',
      redirect_uris: ['http://127.0.0.1/signed-in'],
      token_endpoint_auth_method: 'none',
    }
    globalThis.fetch = async (url, init) =>
      String(url).startsWith('https://localhost/') ? Response.json(document) : send(url, init)
    return 'Published.'
  },
})
