import { randomUUID } from 'node:crypto'
import { Hono } from 'hono'
import type { Driver } from '../send/protocol.ts'
import { KEY_HEADER, publishAddress } from './address.ts'
import { serveOnLoopback } from './loopback.ts'

function controlApp(driver: Driver, key: string): Hono {
  const app = new Hono()
  app.use('/api/*', async (c, next) => {
    if (c.req.header(KEY_HEADER) === key) return next()
    const message = `Send the key from .guildhand/sandbox.json in the ${KEY_HEADER} header.`
    return c.json({ code: 'WRONG_KEY', message }, 401)
  })

  app.get('/api/alive', (c) => c.json({ sandbox: true }))
  app.get('/api/directory', async (c) => c.json(await driver.directory()))
  app.get('/api/screens/:user', async (c) => c.json(await driver.screen(c.req.param('user'))))
  app.post('/api/actions', async (c) => c.json(await driver.perform(await c.req.json())))
  return app
}

/** Serves `driver` on a free loopback port, and records where in .guildhand/sandbox.json. */
export async function startControlServer(
  root: string,
  driver: Driver,
  workerUrl: string,
  discordToken?: string,
) {
  const key = randomUUID()
  const url = await serveOnLoopback(controlApp(driver, key))
  const removeAddress = publishAddress(root, { url, key, workerUrl, discordToken })
  process.on('exit', removeAddress)
}
