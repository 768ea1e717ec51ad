import { GuildScheduledEventRecurrenceRuleFrequency as Frequency } from 'discord-api-types/v10'
import { z } from 'zod'
import { integer, list, rule } from './validation.ts'

const DAILY_SETS = ['01234', '12345', '01236', '45', '56', '06']

const weekday = integer(0, 6)
const justOne = <Item extends z.ZodType>(item: Item) => list(item, 1, 1).nullable().default(null)
/** Discord has these fields, but lets no application set them. */
const unsettable = z.null().default(null)

const fields = z.strictObject({
  start: z.iso.datetime({ offset: true }),
  frequency: z.enum(Frequency),
  interval: integer(1, 2).default(1),
  by_weekday: list(weekday, 1, 7).nullable().default(null),
  by_n_weekday: justOne(z.strictObject({ n: integer(1, 5), day: weekday })),
  by_month: justOne(integer(1, 12)),
  by_month_day: justOne(integer(1, 31)),
  by_year_day: unsettable,
  count: unsettable,
  end: unsettable,
})

function isSupported(given: z.output<typeof fields>): boolean {
  const { frequency, interval, by_weekday, by_n_weekday, by_month, by_month_day } = given
  const isWeekly = frequency === Frequency.Weekly
  const hasAllowedDays = (days: number[]) =>
    isWeekly
      ? days.length === 1
      : frequency === Frequency.Daily && DAILY_SETS.includes(days.toSorted().join(''))
  return (
    (interval === 1 || isWeekly) &&
    (!by_weekday || hasAllowedDays(by_weekday)) &&
    (!by_n_weekday || frequency === Frequency.Monthly) &&
    Boolean(by_month) === Boolean(by_month_day) &&
    (!by_month || frequency === Frequency.Yearly)
  )
}

/** @see https://docs.discord.com/developers/resources/guild-scheduled-event#system-limitations */
export const recurrenceRuleSchema = fields.refine(
  isSupported,
  rule('GUILD_SCHEDULED_EVENT', 'This recurrence rule is not supported.'),
)
