import { mkdirSync, rmSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { GuildhandError } from '../../runtime/errors.ts'
import { settingErrors } from '../../settings/problems.ts'
import { requiredSetting } from '../../settings/variables.ts'
import { localVariables } from '../sandbox/variables.ts'
import { readWorkerConfig } from '../sandbox/wrangler-config.ts'
import { shapeFaults } from './credentials.ts'

export const SECRETS_FILE = '.guildhand/secrets.json'

/** Wrangler's own credentials, and what points at a simulated service. */
const LOCAL_ONLY = /^(CLOUDFLARE|CF|WRANGLER)_|^(DISCORD_(API_BASE|OPENAPI)|AI_STAND_IN_URL)$/

/**
 * The project's checked variables with `credentials` over them. Given .dev.vars itself, wrangler
 * cannot read UTF-16, cuts a value at `#`, and overwrites a deployed secret with a blank one.
 */
export function secretsToUpload(
  root: string,
  credentials: Record<string, string> = {},
): Record<string, string> {
  const { vars } = readWorkerConfig(root)
  const local = { ...localVariables(root, vars), ...credentials }
  const faults = shapeFaults({ ...local, ...vars })
  const problems =
    faults.length > 0
      ? faults.map(({ message, fix = '' }) => `${message} ${fix}`.trim())
      : settingErrors({ ...local, ...vars }).map(({ message }) => message)
  if (problems.length > 0) throw new GuildhandError('BAD_SETTING', problems.join('\n'))
  const secrets = Object.entries(local)
    .filter(([name, value]) => value.trim() && !LOCAL_ONLY.test(name) && !Object.hasOwn(vars, name))
    .map(([name, value]) => [name, name === 'DISCORD_TOKEN' ? requiredSetting(local, name) : value])
  return Object.fromEntries(secrets)
}

/** Writes the secrets as JSON, for a deploy with wrangler alone, and returns their names. */
export function writeSecretsFile(root: string): string[] {
  const path = join(root, SECRETS_FILE)
  // After a failure, no earlier file may be left to deploy.
  rmSync(path, { force: true })
  const secrets = secretsToUpload(root)
  mkdirSync(dirname(path), { recursive: true })
  writeFileSync(path, JSON.stringify(secrets), { mode: 0o600 })
  return Object.keys(secrets)
}
