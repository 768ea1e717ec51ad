import type { ErrorCode } from '../../runtime/error-codes.ts'
import { GuildhandError } from '../../runtime/errors.ts'
import { note, warning } from '../doctor/finding.ts'
import type { DeployOptions } from './options.ts'

/** Returns only if the deploy may do what `consequence` describes. A dry run just reports it. */
export async function requireConsent(
  { dryRun, yes, terminal, onFinding }: DeployOptions,
  consequence: string,
  code: ErrorCode = 'CONFIRMATION_REQUIRED',
): Promise<void> {
  if (yes) return onFinding(note(consequence))
  if (dryRun) return onFinding(warning(consequence, 'A deploy would ask first, or need --yes.'))
  if (await terminal?.confirm(`${consequence} Go on?`)) return
  throw new GuildhandError(code, `${consequence} To go ahead, add --yes.`)
}
