import type { APIGuildScheduledEventRecurrenceRule } from 'discord-api-types/v10'
import * as z from 'zod'
import { refuse } from '../../tools/errors.ts'

// Discord takes only a few recurrence rules, so each has a name here, and its days come from the
// event's start. Weekdays are numbered from Monday, which is 0.
// https://docs.discord.com/developers/resources/guild-scheduled-event#guild-scheduled-event-recurrence-rule-object

const [YEARLY, MONTHLY, WEEKLY, DAILY] = [0, 1, 2, 3]

interface Pattern {
  frequency: number
  interval?: number
  days?: number[]
}

const PATTERNS: Record<string, Pattern> = {
  daily: { frequency: DAILY },
  weekly: { frequency: WEEKLY },
  every_other_week: { frequency: WEEKLY, interval: 2 },
  monthly: { frequency: MONTHLY },
  yearly: { frequency: YEARLY },
  monday_to_friday: { frequency: DAILY, days: [0, 1, 2, 3, 4] },
  tuesday_to_saturday: { frequency: DAILY, days: [1, 2, 3, 4, 5] },
  sunday_to_thursday: { frequency: DAILY, days: [6, 0, 1, 2, 3] },
  friday_and_saturday: { frequency: DAILY, days: [4, 5] },
  saturday_and_sunday: { frequency: DAILY, days: [5, 6] },
  sunday_and_monday: { frequency: DAILY, days: [6, 0] },
}

/** The name of a rule that Discord has allowed since this was written. */
export const OTHER_REPEAT = 'other'

export const repeatInput: z.ZodType<string> = z
  .enum(Object.keys(PATTERNS))
  .describe("Days are in UTC. monthly keeps the start's weekday, such as the second Tuesday")

export function repeatOf(rule: APIGuildScheduledEventRecurrenceRule): string {
  const listed = (days: number[] | null | undefined) => (days ?? []).toSorted().join()
  const fits = ({ frequency, interval = 1, days }: Pattern) =>
    frequency === rule.frequency &&
    interval === rule.interval &&
    (frequency !== DAILY || listed(days) === listed(rule.by_weekday))
  return Object.entries(PATTERNS).find(([, pattern]) => fits(pattern))?.[0] ?? OTHER_REPEAT
}

/** Discord's `recurrence_rule` for an event that first takes place at `start`. */
export function recurrenceRule(repeat: string, start: string): object {
  const { frequency, interval = 1, days } = PATTERNS[repeat] as Pattern
  const date = new Date(start)
  const day = (date.getUTCDay() + 6) % 7
  if (days && !days.includes(day)) {
    const weekday = date.toLocaleDateString('en', { weekday: 'long', timeZone: 'UTC' })
    refuse(
      'INVALID_INPUT',
      `The start is on a ${weekday} in UTC, which ${repeat} leaves out. Change the start or repeat.`,
    )
  }
  const selectors = {
    [DAILY]: days && { by_weekday: days },
    [WEEKLY]: { by_weekday: [day] },
    [MONTHLY]: { by_n_weekday: [{ n: Math.ceil(date.getUTCDate() / 7), day }] },
    [YEARLY]: { by_month: [date.getUTCMonth() + 1], by_month_day: [date.getUTCDate()] },
  }
  return { start, frequency, interval, ...selectors[frequency] }
}
