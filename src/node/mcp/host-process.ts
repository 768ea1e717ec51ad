// The program that join.ts starts, detached, so that it can outlive the client that started it.
import { once } from 'node:events'
import { describeError, GuildhandError } from '../../runtime/errors.ts'
import { lockFolder } from '../serve/lock.ts'
import { Host } from './host.ts'
import type { HostOrder, HostReport } from './host-protocol.ts'

/** The client may be gone by now, which is no reason to stop: others may want to join. */
function report(message: HostReport): Promise<unknown> {
  return new Promise((resolve) => process.send?.(message, undefined, undefined, resolve))
}

const [order] = (await once(process, 'message')) as [HostOrder]
process.umask(0o077)
try {
  if ('release' in (await lockFolder(order.folder))) {
    const host = new Host(order)
    for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => host.stop())
    await host.start()
  }
  await report({})
} catch (error) {
  const { code, message } =
    error instanceof GuildhandError
      ? error
      : { code: 'WORKER_FAILED', message: `The runtime did not start: ${describeError(error)}` }
  await report({ error: { code, message } })
  process.exit(1)
}
