import { expect, test } from 'vitest'
import manifest from '../../package.json' with { type: 'json' }
import { USER_AGENT } from '../../src/discord/user-agent.ts'

test("the User-Agent has Discord's form, and the package's version", () => {
  expect(/^DiscordBot \(https:\S+, (\S+)\)$/.exec(USER_AGENT)?.[1]).toBe(manifest.version)
})
