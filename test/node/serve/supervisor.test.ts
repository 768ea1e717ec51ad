import { once } from 'node:events'
import { createServer } from 'node:http'
import { expect, onTestFinished, test } from 'vitest'
import { supervise } from '../../../src/node/serve/supervisor.ts'
import { untilHung } from '../../../src/node/serve/watchdog.ts'

function runtime(name) {
  const { promise: ended, resolve: end } = Promise.withResolvers()
  return { name, ended, end, stop: async () => end('stopped') }
}

test('waits longer after each failure, also when the restart itself fails', async () => {
  const crashes = []
  let starts = 0
  const start = async () => {
    if (++starts === 2) throw new Error('disk full')
    return runtime(starts)
  }
  const supervisor = await supervise(start, (...crash) => crashes.push(crash))
  supervisor.current.end('SIGSEGV')
  await expect.poll(() => supervisor.current?.name).toBe(3)
  await supervisor.stop()
  expect(crashes).toEqual([
    ['SIGSEGV', 250],
    [expect.stringContaining('disk full'), 500],
  ])
})

test('brings the last version back when its replacement does not start', async () => {
  const crashes = []
  const supervisor = await supervise(
    async () => runtime('old'),
    (reason) => crashes.push(reason),
  )
  await expect(supervisor.replace(() => Promise.reject(new Error('bad')))).rejects.toThrow('bad')
  expect([supervisor.current.name, crashes]).toEqual(['old', []])
  await supervisor.stop()
})

test('a runtime counts as hung only once it stops answering', async () => {
  let probes = 0
  const server = createServer((_request, response) => {
    if (++probes === 1) response.writeHead(204).end()
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  onTestFinished(() => server.close().closeAllConnections())
  await untilHung(`http://127.0.0.1:${server.address().port}`, 2000, new AbortController().signal)
  expect(probes).toBe(2)
})
