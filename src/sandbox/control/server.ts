import { randomUUID } from 'node:crypto'
import { once } from 'node:events'
import { createServer } from 'node:http'
import type { AddressInfo } from 'node:net'
import { getRequestListener } from '@hono/node-server'
import { Hono } from 'hono'
import { describeError, GuildhandError } from '../../config/errors.ts'
import type { Driver } from '../send/protocol.ts'
import { KEY_HEADER, publishAddress } from './address.ts'

export interface ControlServer {
  url: string
  close(): void
}

function controlApp(driver: Driver, port: number, key: string): Hono {
  const hosts = [`127.0.0.1:${port}`, `localhost:${port}`]
  const app = new Hono()

  // Any web page can send a request to loopback, under its own Origin or by rebinding its Host.
  app.use(async (c, next) => {
    const host = c.req.header('host') ?? ''
    const origin = c.req.header('origin') ?? `http://${host}`
    if (hosts.includes(host) && origin === `http://${host}`) return next()
    const message = `The sandbox answers only its own pages, at http://${hosts[0]}.`
    return c.json({ code: 'FOREIGN_ORIGIN', message }, 403)
  })
  app.use('/api/*', async (c, next) => {
    if (c.req.header(KEY_HEADER) === key) return next()
    const message = `Send the key from .guildhand/sandbox.json in the ${KEY_HEADER} header.`
    return c.json({ code: 'WRONG_KEY', message }, 401)
  })

  app.get('/api/alive', (c) => c.json({ sandbox: true }))
  app.get('/api/directory', async (c) => c.json(await driver.directory()))
  app.get('/api/screens/:user', async (c) => c.json(await driver.screen(c.req.param('user'))))
  app.post('/api/actions', async (c) => c.json(await driver.perform(await c.req.json())))
  app.onError((error, c) =>
    error instanceof GuildhandError
      ? c.json({ code: error.code, message: error.message }, 400)
      : c.json({ code: 'ACTION_FAILED', message: describeError(error) }, 400),
  )
  return app
}

/** Serves `driver` on a free loopback port, and records where in .guildhand/sandbox.json. */
export async function startControlServer(
  root: string,
  driver: Driver,
  workerUrl: string,
): Promise<ControlServer> {
  const server = createServer().listen(0, '127.0.0.1')
  await once(server, 'listening')
  const { port } = server.address() as AddressInfo
  const address = { url: `http://127.0.0.1:${port}`, key: randomUUID(), workerUrl }
  const app = controlApp(driver, port, address.key)
  server.on('request', getRequestListener(app.fetch, { overrideGlobalObjects: false }))

  const withdraw = publishAddress(root, address)
  const close = () => {
    process.off('exit', close)
    withdraw()
    server.close().closeAllConnections()
  }
  process.on('exit', close)
  return { url: address.url, close }
}
