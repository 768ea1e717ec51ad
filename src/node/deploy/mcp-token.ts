import { randomBytes } from 'node:crypto'
import type { Env } from '../../runtime/env.ts'
import { GuildhandError } from '../../runtime/errors.ts'
import { optionalSetting } from '../../settings/variables.ts'
import type { DeployOptions } from './options.ts'
import { fileForSecrets } from './saved-secret.ts'

const TOKEN_BYTES = 32
const NOWHERE_TO_SAVE =
  'A new MCP token is saved in .dev.vars, which git must ignore, and is never made in CI.'

export interface McpTokenPlan {
  /** Whether the Worker has a token after the deploy. */
  isOn: boolean
  /** The token to upload, if any. */
  token?: string
  /** The file in which to save it first, if it is new. */
  saveIn?: string
  summary: string
}

/**
 * Assistants hold the deployed token, so only --set-mcp-token replaces it. A Worker that was
 * deployed without one stays so until its owner sets one.
 */
export function planMcpToken(
  env: Env,
  deployed: string[] | undefined,
  { root, environment, mcp, setMcpToken }: DeployOptions,
): McpTokenPlan {
  if (deployed?.includes('MCP_AUTH_TOKEN') && !setMcpToken) {
    return { isOn: true, summary: 'The Worker keeps the MCP token that it has.' }
  }
  const token = optionalSetting(env, 'MCP_AUTH_TOKEN')
  if (mcp && token) return { isOn: true, token, summary: 'The Worker gets your MCP_AUTH_TOKEN.' }
  const off = 'MCP stays off. To turn it on, run: npx guildhand deploy --set-mcp-token'
  if (!setMcpToken && (deployed || !mcp)) return { isOn: false, summary: off }

  const saveIn = fileForSecrets(root, environment)
  if (saveIn) {
    const summary = `The Worker gets a new MCP token, which goes in ${saveIn} too.`
    return { isOn: true, token: randomBytes(TOKEN_BYTES).toString('hex'), saveIn, summary }
  }
  if (!setMcpToken) return { isOn: false, summary: `${NOWHERE_TO_SAVE}\n${off}` }
  throw new GuildhandError(
    'MISSING_SETTING',
    `MCP_AUTH_TOKEN is not set. ${NOWHERE_TO_SAVE} Add the file to .gitignore, or set the variable.`,
  )
}
