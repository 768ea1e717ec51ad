import { DURABLE_OBJECTS } from '../../runtime/bindings.ts'

/** The runtime that Guildhand is tested on. */
const COMPATIBILITY_DATE = '2026-12-01'

export function wranglerToml(name: string): string {
  const objects = Object.entries(DURABLE_OBJECTS)
  const bindings = objects.map(
    ([binding, className]) => `  { name = "${binding}", class_name = "${className}" },`,
  )
  const classes = objects.map(
    ([, className]) => `${className} = { type = "durable-object", storage = "sqlite" }`,
  )
  return `name = "${name}"
main = ".guildhand/worker/index.js"
compatibility_date = "${COMPATIBILITY_DATE}"
compatibility_flags = ["global_fetch_strictly_public"]

# Guildhand bundles the Worker, so wrangler uploads its files as they are.
no_bundle = true
rules = [{ type = "ESModule", globs = ["**/*.js"] }]

[build]
command = "npx --no guildhand build"
watch_dir = ["commands"]

[vars]
# Assistants ask before they restrict members, weaken moderation or ping everyone.
SAFETY = "strict"

[observability]
enabled = true

[durable_objects]
bindings = [
${bindings.join('\n')}
]

[exports]
${classes.join('\n')}
`
}

export const IGNORED = [
  'node_modules/',
  '.guildhand/',
  '.guildhand-data/',
  '.wrangler/',
  '.dev.vars',
  '.env',
]

export const TSCONFIG = `{
  "compilerOptions": {
    "target": "es2024",
    "lib": ["es2024", "esnext.disposable"],
    "module": "preserve",
    "types": ["@cloudflare/workers-types", "node", "guildhand/files"],
    "strict": true,
    "noEmit": true,
    "allowImportingTsExtensions": true,
    "verbatimModuleSyntax": true,
    "skipLibCheck": true
  },
  "include": ["commands", "test", ".guildhand/types.d.ts"]
}
`

export const PING = `import { slash } from 'guildhand'

export default slash({
  name: 'ping',
  description: 'Check that the bot is answering',
  run: () => 'Pong!',
})
`

export const COOKIE = `import { option, slash } from 'guildhand'

export default slash({
  name: 'cookie',
  description: 'Give someone a cookie',
  contexts: ['guild'],
  options: {
    to: option.user({ description: 'Who gets it', required: true }),
  },

  async run(ctx, { to }) {
    if (!(await ctx.confirm(\`Give <@\${to.id}> a cookie?\`))) return 'You keep the cookie.'
    const count = await ctx.store.guild.increment(\`cookies:\${to.id}\`)
    return \`🍪 That makes \${count} for <@\${to.id}>.\`
  },
})
`

/** The ready-made commands that every project starts with, and what each is for. */
export const READY_MADE: Record<string, string> = {
  assistants: 'stop AI assistants from changing a server',
  audit: 'see what was changed through the bot, and undo it',
}

export function readyMadeFile(name: string): string {
  return `// /${name} lets an owner ${READY_MADE[name]}.
export * from 'guildhand/commands/${name}'
`
}

export const TEST = `import assert from 'node:assert/strict'
import { after, test } from 'node:test'
import { startBot } from 'guildhand/testing'

const bot = await startBot({ strictReplay: true })
after(() => bot.close())

test('/ping answers', async () => {
  const { text } = await bot.run('/ping')
  assert.equal(text, 'Pong!')
})

test('/cookie counts a cookie once it is confirmed', async () => {
  const asked = await bot.as('moderator').run('/cookie', { to: 'member' })
  const { text } = await asked.press('Yes')
  assert.match(text, /That makes 1 /)
})
`
