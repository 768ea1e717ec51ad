import { styleText } from 'node:util'
import { describeError, GuildhandError } from '../../runtime/errors.ts'
import { cutNotice, differenceOf, SIGNS } from '../change-sets/difference.ts'
import type { Progress, ReceivedPlan } from '../change-sets/outcome.ts'
import { printable, printableJson } from '../sandbox/terminal.ts'

type Style = Parameters<typeof styleText>[0]

const COLOURS = { added: 'green', changed: 'yellow', removed: 'red' } as const
const BAR_WIDTH = 24
/** A log that is not a terminal gets a line of progress for each tenth. */
const LOGGED_PARTS = 10
const CLEAR_LINE = '\r\x1b[K'

/** Prints lines on one stream. Each is made harmless first, since names come from Discord's users. */
export class Printer {
  readonly #stream: NodeJS.WriteStream
  #hasBar = false
  #loggedPart = -1

  constructor(stream: NodeJS.WriteStream) {
    this.#stream = stream
  }

  line(text = '', style?: Style): void {
    this.endProgress()
    const safe = printable(text).replace(/[\n\u2028\u2029]/g, ' ')
    // Node 20.12 takes one style at a time.
    const styled = [style ?? []]
      .flat()
      .reduceRight((inner, one) => styleText(one, inner, { stream: this.#stream }), safe)
    this.#stream.write(`${styled}\n`)
  }

  list(heading: string, items: string[] = []): void {
    if (items.length === 0) return
    this.line()
    this.line(heading, 'bold')
    for (const item of items) this.line(`  ${item}`)
  }

  /** The totals and warnings come last, so that they are still on the screen after a long plan. */
  plan(plan: ReceivedPlan, truncated?: string): void {
    this.line(plan.summary, 'bold')
    this.line()
    for (const { kind, target, details } of differenceOf(plan, Number.POSITIVE_INFINITY)) {
      this.line(`${SIGNS[kind]} ${target}`, COLOURS[kind])
      for (const detail of details) this.line(`    ${detail}`)
    }
    if (truncated) this.line(`… ${cutNotice(truncated)}`, 'bold')
    this.list('Left alone:', plan.notes)
    this.list('Cannot be brought back:', plan.lost)
    this.line()
    for (const warning of plan.warnings ?? []) this.line(`! ${warning}`, ['bold', 'yellow'])
    const totals = Object.entries(plan.totals ?? {})
    const steps = totals.reduce((sum, [, count]) => sum + count, 0)
    const kinds = totals.map(([title, count]) => `${count} × ${title}`).join(', ')
    this.line(`${steps} ${steps === 1 ? 'step' : 'steps'}: ${kinds}`, 'bold')
  }

  progress({ done, total }: Progress): void {
    const text = `${done} of ${total} steps`
    if (this.#stream.isTTY) {
      const bar = '█'.repeat(Math.round((done / total) * BAR_WIDTH)).padEnd(BAR_WIDTH, '░')
      this.#stream.write(`${CLEAR_LINE}${bar} ${text}`)
      this.#hasBar = true
      return
    }
    const part = Math.floor((done / total) * LOGGED_PARTS)
    if (part > this.#loggedPart) this.line(text)
    this.#loggedPart = part
  }

  endProgress(): void {
    if (this.#hasBar) this.#stream.write(CLEAR_LINE)
    this.#hasBar = false
  }
}

export function printJson(value: object): void {
  console.log(printableJson(value))
}

/** Prints a failure. Mistakes in the file come as `file:line:`, which editors and CI link to. */
export function printFailure(error: unknown, file: string, asJson: boolean): void {
  const isKnown = error instanceof GuildhandError
  const code = isKnown ? error.code : 'FAILED'
  const message = isKnown ? error.message : describeError(error)
  const lines = message.split('\n').map((text) => {
    const [, line, problem] = /^line (\d+): (.*)/s.exec(text) ?? []
    if (!line) return { text }
    return { text: `${file}:${line}: ${problem}`, problem: { file, line: +line, message: problem } }
  })
  if (asJson) {
    const problems = lines.flatMap(({ problem }) => problem ?? [])
    const whole = lines.map(({ text }) => text).join('\n')
    printJson({ status: 'error', error: { code, message: whole, problems } })
    return
  }
  const printer = new Printer(process.stderr)
  for (const [at, { text, problem }] of lines.entries()) {
    printer.line(at === 0 && !problem ? `${code}: ${text}` : text)
  }
}
