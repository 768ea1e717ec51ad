import { type Command, InvalidArgumentError } from 'commander'

const MAX_PORT = 65_535

function parsePort(text: string): number {
  if (/^\d+$/.test(text) && Number(text) <= MAX_PORT) return Number(text)
  throw new InvalidArgumentError(`It must be a number from 0 to ${MAX_PORT}.`)
}

export function define(command: Command): void {
  command
    .description('Run the bot beside a simulated Discord, with no account, and reload on changes')
    .option('--port <number>', "the Worker's port (default: 8787, or a free one)", parsePort)
    .addHelpText('after', '\nExample:\n  guildhand start --port 9000')
    .action(async ({ port }: { port?: number }) => {
      const { serve } = await import('../src/sandbox/serve.ts')
      const { startStandIn } = await import('../src/sandbox/model/stand-in.ts')
      Object.assign(process.env, await startStandIn())
      await serve(process.cwd(), port)
    })
}
