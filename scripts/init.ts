import { basename } from 'node:path'
import type { Command } from 'commander'
import { workerName } from '../src/node/init/name.ts'
import type { InitPlan } from '../src/node/init/plan.ts'
import { GuildhandError } from '../src/runtime/errors.ts'

const NEXT_STEPS = `
Next:
  npm install             get the tools, and a Node that is new enough for them
  npm start               run the bot beside a simulated Discord
  npm run send -- /ping   try a command
  npm test                run the tests

To go live, with a bot token from https://discord.com/developers/applications:
  npm run serve           run the bot on this machine
  npm run deploy          run it on Cloudflare`

/** The plan that the person agrees to, if any. */
async function ask(
  suggested: string,
  planFor: (name: string) => InitPlan,
): Promise<InitPlan | undefined> {
  if (!process.stdin.isTTY || !process.stdout.isTTY) {
    throw new GuildhandError('NO_TERMINAL', 'There is no terminal to ask at. Add --yes.')
  }
  const { confirm, isCancel, text } = await import('@clack/prompts')
  let plan = planFor(suggested)
  if (plan.writes.has('wrangler.toml')) {
    const name = await text({
      message: 'What is the Worker called?',
      placeholder: suggested,
      defaultValue: suggested,
    })
    if (isCancel(name)) return undefined
    plan = planFor(workerName(String(name)))
  }
  const message = `Write ${[...plan.writes.keys()].join(', ')}?`
  return (await confirm({ message })) === true ? plan : undefined
}

async function init({ yes, name }: { yes?: boolean; name?: string }): Promise<void> {
  const { applyPlan, planProject } = await import('../src/node/init/plan.ts')
  const root = process.cwd()
  const suggested = workerName(name ?? basename(root))
  const planFor = (chosen: string) => planProject(root, chosen)
  const proposed = planFor(suggested)
  const plan = yes || proposed.writes.size === 0 ? proposed : await ask(suggested, planFor)
  if (!plan) throw new GuildhandError('CANCELLED', 'Nothing was written.')

  applyPlan(root, plan)
  for (const file of plan.writes.keys()) console.log(`Wrote ${file}`)
  for (const file of plan.kept) console.log(`Kept  ${file}`)
  for (const warning of plan.warnings) console.warn(`Warning: ${warning}`)
  console.log(NEXT_STEPS)
}

export function define(command: Command): void {
  command
    .description('Start a bot in this folder. No file is overwritten')
    .option('-y, --yes', 'ask nothing')
    .option('--name <name>', "the Worker's name (default: the folder's)")
    .addHelpText('after', '\nExample:\n  guildhand init --yes --name my-bot')
    .action(init)
}
