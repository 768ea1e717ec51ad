import { escapeAroundLinks, escapeEveryMark, truncate } from '../../discord/markdown.ts'
import { countFitting } from '../../text/count-fitting.ts'
import type { ShownPlan } from '../plan/planned-call.ts'
import { changesByTarget, changeText } from './change-text.ts'

const MAX_VALUE_LENGTH = 120
const LOST_HEADING = 'Cannot be brought back: '
const MAX_PART_LENGTH = 400
/** Room for the lines that count what is left out. */
const RESERVED_LENGTH = 40

/**
 * Names and messages come from users, who must not be able to add a line of their own. An emoji or a
 * timestamp shows as its code, so that it cannot pass for a part of the question.
 */
export function oneLine(text: string, markdown: boolean): string {
  const flat = text.replace(/[\s\p{Cc}\u202A-\u202E\u2066-\u2069]+/gu, ' ')
  return markdown ? escapeAroundLinks(flat) : flat
}

function totalsText(totals: Record<string, number>): string {
  const counts = Object.entries(totals).sort(([, a], [, b]) => b - a)
  const steps = counts.reduce((sum, [, count]) => sum + count, 0)
  const kinds = counts.map(([title, count]) => `${count} × ${title}`).join(', ')
  return `${steps} ${steps === 1 ? 'step' : 'steps'}: ${kinds}`
}

/** Cuts the longest lines first, so that one long list cannot push out the others. */
function shareRoom(lines: string[], room: number): string[] {
  let left = room
  let width = room
  for (const [at, { length }] of lines.toSorted((a, b) => a.length - b.length).entries()) {
    width = Math.floor(left / (lines.length - at)) - 1
    if (length > width) break
    left -= length + 1
  }
  return lines.map((line) => truncate(line, Math.max(width, MAX_VALUE_LENGTH)))
}

/** The first lines that fit, and then a count of the others. */
function fitLines(lines: string[], room: number, bullet: string): string[] {
  const end = countFitting(lines, room, ({ length }) => length)
  return end === lines.length
    ? lines
    : [...lines.slice(0, end), `${bullet} …and ${lines.length - end} more`]
}

/** The same loss in several channels is said once, with all their names. */
function lostText(lost: string[], room: number): string {
  const parts = lost.map(
    (text) => /^([^#]*(?:of|in) )(#[^,(]+)$/.exec(text)?.slice(1) ?? [text, ''],
  )
  const items = [...Map.groupBy(parts, ([what]) => what)].map(
    ([what, alike]) => what + alike.map(([, channel]) => channel).join(', '),
  )
  const left = room - LOST_HEADING.length - RESERVED_LENGTH
  return `${LOST_HEADING}${fitLines(shareRoom(items, left), left, '')
    .map((item) => item.trim())
    .join('; ')}.`
}

/**
 * A plan for a person to read, in at most `max` characters: its totals, its warnings, and then as
 * many of its changes as fit. What is left out is counted.
 */
export function planText(plan: ShownPlan, max: number, markdown: boolean): string {
  const { summary, totals, warnings, changes = [], lost = [], notes = [] } = plan
  // A question that 0.1.0 asked is matched to its answer by its text, so it keeps its old form.
  const isOldPlan = warnings === undefined
  const line = (text: string) =>
    isOldPlan && markdown ? escapeEveryMark(oneLine(text, false)) : oneLine(text, markdown)
  const head = [summary, ...(totals ? [totalsText(totals)] : [])].map((text) =>
    truncate(line(text), MAX_PART_LENGTH),
  )
  const losses = () =>
    isOldPlan
      ? truncate(line(`${LOST_HEADING}${lost.join('; ')}.`), MAX_PART_LENGTH)
      : lostText(lost.map(line), Math.floor(max / 4))
  const tail = [
    ...(notes.length > 0 ? [truncate(line(notes.join(' ')), MAX_PART_LENGTH)] : []),
    ...(lost.length > 0 ? [losses()] : []),
  ]
  let room = max - [...head, ...tail].join('').length - RESERVED_LENGTH

  const alerts = (warnings ?? []).map((text) => `! ${line(text)}`)
  const alertRoom = room - RESERVED_LENGTH
  const shownAlerts = fitLines(shareRoom(alerts, alertRoom), alertRoom, '!')
  room -= shownAlerts.reduce((sum, text) => sum + text.length + 1, 0)

  // A lone change, such as a message to send, gets all the room that there is.
  const valueLength = Math.max(MAX_VALUE_LENGTH, Math.min(room / changes.length / 2 - 100, 1e6))
  const texts = totals
    ? changesByTarget(changes, valueLength)
    : changes.map((change) => changeText(change, valueLength, !isOldPlan))
  const bullets = texts.map((text) => `• ${line(text)}`)
  return [...head, ...shownAlerts, ...fitLines(bullets, room, '•'), ...tail].join('\n')
}
