import { once } from 'node:events'
import { createServer } from 'node:http'
import { expect, onTestFinished, test } from 'vitest'
import { checkHealth } from '../../../src/node/doctor/worker.ts'

test("a Worker's warning comes with the status command for that Worker", async () => {
  const health = JSON.stringify({ status: 'ok', warnings: [{ code: 'failed_jobs', count: 1 }] })
  const server = createServer((_request, response) => response.end(health))
  await once(server.listen(0, '127.0.0.1'), 'listening')
  onTestFinished(() => void server.close())
  const origin = `http://127.0.0.1:${server.address().port}`
  const findings = await Array.fromAsync(checkHealth({ origin, botPath: '' }))
  expect(findings.at(-1).fix).toBe(`Run: npx guildhand status --url ${origin}`)
})
