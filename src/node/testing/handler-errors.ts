import { GuildhandError } from '../../runtime/errors.ts'
import { isRefusal } from '../../tools/errors.ts'
import { HAZARD_CODE } from '../sandbox/hazards/warnings.ts'
import { formatLogLine, type LogLine } from '../sandbox/logs.ts'
import { SUBREQUEST_CODE } from '../sandbox/subrequests/report.ts'
import type { BotOptions } from './types.ts'

/** What the Worker logs when it catches the error of a handler. */
const CAUGHT =
  /^(interaction|autocomplete|listener|tool|job|route|handler|middleware) failed|^job abandoned/

/** A refusal, such as a missing permission, is an answer that the person is meant to read. */
function isMeantForPerson({ message, error }: LogLine): boolean {
  const { code = '' } = error as { code?: string }
  return message === 'interaction failed' && isRefusal(new GuildhandError(code, ''))
}

/** The errors that handlers have thrown and that no test has been told of yet. */
export class HandlerErrors {
  readonly #lines: LogLine[] = []
  /** The sandbox's warnings that fail a test, as the code of each message. */
  readonly #failures = new Map<string, string>()
  readonly #printed = new Set<string>()
  /** Whether a warning fails a test, by its code. */
  readonly #isStrict: Map<unknown, boolean>

  constructor({ strictReplay = false, strictLimits = false }: BotOptions = {}) {
    this.#isStrict = new Map([
      [HAZARD_CODE, strictReplay],
      [SUBREQUEST_CODE, strictLimits],
    ])
  }

  record(line: LogLine): void {
    const { code, message } = line
    if (this.#isStrict.get(code)) this.#failures.set(message, String(code))
    else if (this.#isStrict.has(code) && !this.#printed.has(message)) {
      // A test shows none of the Worker's log, so the warning would otherwise go unseen.
      console.warn(message)
      this.#printed.add(message)
    }
    if (line.error && CAUGHT.test(message) && !isMeantForPerson(line)) this.#lines.push(line)
  }

  throwIfAny(): void {
    const lines = this.#lines.splice(0).map(formatLogLine)
    const [code] = this.#failures.values()
    const all = [...lines, ...this.#failures.keys()].join('\n')
    this.#failures.clear()
    if (lines.length > 0) throw new GuildhandError('HANDLER_THREW', `A handler threw:\n${all}`)
    if (code) throw new GuildhandError(code, all)
  }
}
