// A built Worker with storage of its own, beside a simulated Discord of its own.
import { cpSync } from 'node:fs'
import { join } from 'node:path'
import { buildProject } from '../../../src/node/build/index.ts'
import { registerCommands } from '../../../src/node/build/register/index.ts'
import { startDiscord } from '../../../src/node/simulator/discord/index.ts'
import { TOKEN } from '../../support/mcp.ts'
import { compile, launch } from '../workerd.ts'

/** The deployable build of a project that has the files in ./commands. */
export async function buildBot(scratch) {
  const root = join(scratch, 'project')
  cpSync(join(import.meta.dirname, 'commands'), join(root, 'commands'), { recursive: true })
  return { root, ...(await buildProject({ root, outDir: 'worker' })) }
}

/** `built` is from `buildBot`, or is just the `outDir` of a Worker that is not ours. */
export async function openSite(folder, { root, outDir, commands }) {
  const discord = await startDiscord()
  discord.rateLimits.enabled = false
  const variables = { ...discord.credentials, MCP_AUTH_TOKEN: TOKEN }
  if (commands) await registerCommands({ root, commands, variables, yes: true })
  cpSync(outDir, join(folder, 'worker'), { recursive: true })
  const binary = compile(folder, { variables, objects: Boolean(commands) })

  const site = {
    discord,
    storage: join(folder, 'storage'),
    worker: undefined,
    /** A new process, on the same storage. */
    async restart(options) {
      await site.stop()
      site.worker = await launch(binary, options)
      discord.state.application.interactions_endpoint_url = `${site.worker.url}/interactions`
    },
    restingCpuMs: () => site.worker.restingCpuMs(),
    async cpuOf(work) {
      const before = await site.restingCpuMs()
      await work()
      return (await site.restingCpuMs()) - before
    },
    async stop() {
      if (site.worker) await site.restingCpuMs()
      await site.worker?.stop()
      site.worker = undefined
    },
    async close() {
      await site.worker?.stop()
      await discord.close()
    },
  }
  return site
}
