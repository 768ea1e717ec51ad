import { isRecord, type UnknownRecord } from '../../../runtime/unknown-record.ts'
import { type AiConfig, PROVIDER_ALIASES } from '../../../settings/ai.ts'
import type { Place } from '../problems.ts'
import { type Check, listOf, numberIn, shape, suggest } from '../rules/checks.ts'
import { readProviders } from './ai-providers.ts'
import type { SectionReader } from './section.ts'

type Routing = AiConfig['routing']
type Providers = AiConfig['providers']

/** `[ai.limits]`, once it has been checked. */
interface Limits {
  user_daily: number | false
  guild_daily: number | false
  outside_daily?: number | false
  total_daily?: number | false
  rounds: number
}

const DEFAULT_ROUTING: Routing = {
  chat: 'deepseek_chat',
  vision: 'gemini_flash',
  reasoner: 'deepseek_reasoner',
}
const DEFAULT_LIMITS: Limits = { user_daily: 25, guild_daily: 200, rounds: 8 }
const MAX_ROUNDS = 50

/** What a role expects of its provider. */
const EXPECTED = [
  { role: 'vision', field: 'supportsVision', key: 'supports_vision' },
  { role: 'reasoner', field: 'isReasoner', key: 'is_reasoner' },
] as const

const table: Check = (value, place) => {
  if (!isRecord(value)) place.report('must be a table, under a heading in square brackets.')
}

const providerName: Check = (value, place) => {
  if (typeof value !== 'string') place.report("must be a provider's name, in quotes.")
}

const dailyLimit: Check = (value, place) => {
  if (value === false || (Number.isSafeInteger(value) && (value as number) >= 0)) return
  place.report('must be a whole number (0 forbids all use), or false for no limit.')
}

const section = shape({ providers: table, routing: table, fallback: table, limits: table })
const fallback = shape({ on_censored: listOf(providerName) })
const limits = shape({
  user_daily: dailyLimit,
  guild_daily: dailyLimit,
  outside_daily: dailyLimit,
  total_daily: dailyLimit,
  rounds: numberIn(1, MAX_ROUNDS, 'whole number'),
})

function definedIn(providers: Providers): Check {
  return (value, place) => {
    if (typeof value !== 'string') return providerName(value, place)
    const name = value.trim()
    if (Object.hasOwn(providers, name)) return
    const canonical = PROVIDER_ALIASES.get(name)
    place.report(
      canonical
        ? `"${name}" is an alias, which routing does not take. Write "${canonical}".`
        : `"${name}" is not a provider. ${suggest(name, Object.keys(providers))}`,
    )
  }
}

function readRouting(given: unknown, providers: Providers, place: Place): Routing {
  if (!isRecord(given)) return DEFAULT_ROUTING
  // `chat` may be left out in this one case, which switches off the costly default reasoner.
  if (Object.keys(given).length === 1 && given.reasoner === DEFAULT_ROUTING.chat) {
    return { ...DEFAULT_ROUTING, reasoner: DEFAULT_ROUTING.chat }
  }
  const defined = definedIn(providers)
  const check = shape({ chat: defined, vision: defined, reasoner: defined }, ['chat'])
  if (!place.passes(() => check(given, place))) return { chat: DEFAULT_ROUTING.chat }
  const roles = Object.entries(given).map(([role, name]) => [role, String(name).trim()])
  return Object.fromEntries(roles)
}

/** The table when it passes the check, and otherwise an empty one. */
function checked(given: unknown, check: Check, place: Place): UnknownRecord {
  return isRecord(given) && place.passes(() => check(given, place)) ? given : {}
}

function readLimits(given: unknown, place: Place): AiConfig['limits'] {
  const read = { ...DEFAULT_LIMITS, ...checked(given, limits, place) }
  const daily = (limit: number | false) => (limit === false ? null : limit)
  return {
    userDaily: daily(read.user_daily),
    guildDaily: daily(read.guild_daily),
    ...(read.outside_daily !== undefined && { outsideDaily: daily(read.outside_daily) }),
    ...(read.total_daily !== undefined && { totalDaily: daily(read.total_daily) }),
    rounds: read.rounds,
  }
}

export const readAi: SectionReader<AiConfig> = (given = {}, { place, warnings }) => {
  section(given, place)
  const ai = isRecord(given) ? given : {}
  const own = isRecord(ai.providers) ? ai.providers : {}
  const providers = readProviders(own, { place: place.at('providers'), warnings })
  const routing = readRouting(ai.routing, providers, place.at('routing'))
  for (const { role, field, key } of EXPECTED) {
    const name = routing[role]
    // Routing hard questions to `chat` is how reasoning is switched off.
    const isOff = name === undefined || (role === 'reasoner' && name === routing.chat)
    if (isOff || providers[name]?.[field]) continue
    warnings.push(`${place.at('routing').at(role)}: "${name}" does not have ${key} = true.`)
  }
  const { on_censored = [] } = checked(ai.fallback, fallback, place.at('fallback'))
  return {
    providers,
    routing,
    fallback: { onCensored: (on_censored as string[]).map((name) => name.trim()) },
    limits: readLimits(ai.limits, place.at('limits')),
  }
}
