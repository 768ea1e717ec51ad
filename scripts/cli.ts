#!/usr/bin/env node
import { Command } from 'commander'
import { describeError } from '../src/runtime/errors.ts'

/** Each file's `define` describes its subcommand, and imports what is heavy inside the action. */
const SUBCOMMANDS: Record<string, () => Promise<{ define(command: Command): void }>> = {
  init: () => import('./init.ts'),
  start: () => import('./start.ts'),
  serve: () => import('./serve.ts'),
  dev: () => import('./dev.ts'),
  build: () => import('./build.ts'),
  deploy: () => import('./deploy.ts'),
  register: () => import('./register.ts'),
  doctor: () => import('./doctor.ts'),
  status: () => import('./status.ts'),
  data: () => import('./data.ts'),
  send: () => import('./send.ts'),
  server: () => import('./server.ts'),
  rpc: () => import('./rpc.ts'),
  mcp: () => import('./mcp.ts'),
  stdio: () => import('./stdio.ts'),
  fxgp: () => import('./fxgp.ts'),
}

/** The oldest Node that wrangler runs on. */
const MIN_NODE = '22.19'
/** These load no wrangler. `init` must be one, because it is what gives a project a newer Node. */
const ON_NODE_20 = ['init', 'status', 'data', 'mcp', 'stdio', 'server']

function requireNode(): void {
  if (ON_NODE_20.includes(process.argv[2] ?? '')) return
  const { node } = process.versions
  if (node.localeCompare(MIN_NODE, 'en', { numeric: true }) >= 0) return
  throw new Error(
    `Guildhand needs Node ${MIN_NODE} or later, and this is ${node}. ` +
      'Upgrade Node, or give this project its own: npm install --save-dev node@24',
  )
}

const program = new Command('guildhand')
  .description('A Discord bot that runs as one Cloudflare Worker')
  .showHelpAfterError('Add --help to see what it takes.')
  .addHelpText('after', '\nExample:\n  guildhand start')
  .hook('preAction', requireNode)

try {
  const wanted = process.argv[2] ?? ''
  for (const [name, load] of Object.entries(SUBCOMMANDS)) {
    if (name !== wanted && Object.hasOwn(SUBCOMMANDS, wanted)) continue
    const { define } = await load()
    define(program.command(name))
  }
  await program.parseAsync()
} catch (error) {
  console.error(describeError(error))
  process.exitCode = 1
}
