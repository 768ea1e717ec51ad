import { ActivityType, type PresenceUpdateStatus } from 'discord-api-types/v10'
import type { GatewayConfig } from '../../../settings/gateway.ts'
import type { ProjectConfig } from '../../../settings/project-config.ts'
import { numberIn, oneOf, shape, text } from '../rules/checks.ts'
import { BASE_INTENTS, intentList, intentsNamed, intentsOf } from './gateway-intents.ts'
import type { SectionReader } from './section.ts'

/**
 * With more shards, a few restarts would use up Discord's daily limit on new sessions.
 * https://discord.com/developers/docs/topics/gateway#session-start-limit-object
 */
const MAX_SHARDS = 64

const ACTIVITY_TYPES = {
  playing: ActivityType.Playing,
  streaming: ActivityType.Streaming,
  listening: ActivityType.Listening,
  watching: ActivityType.Watching,
  custom: ActivityType.Custom,
  competing: ActivityType.Competing,
}

interface GatewaySection {
  shards?: number
  intents?: string[]
  presence?: {
    status?: string
    activity?: { type?: keyof typeof ACTIVITY_TYPES; name: string; state?: string; url?: string }
  }
}

const activityFields = {
  type: oneOf('a kind of activity', Object.keys(ACTIVITY_TYPES)),
  name: text(1, 128),
  state: text(1, 128),
  url: text(1, 512),
}
const presenceFields = {
  status: oneOf('a status', ['online', 'idle', 'dnd', 'invisible']),
  activity: shape(activityFields, ['name']),
}
const section = shape({
  shards: numberIn(1, MAX_SHARDS, 'whole number'),
  intents: intentList,
  presence: shape(presenceFields),
})

function presenceOf({ status = 'online', activity }: GatewaySection['presence'] = {}) {
  const activities = (activity ? [activity] : []).map(({ type = 'custom', ...fields }) => ({
    // Discord shows a custom status's state, and not its name.
    ...(type === 'custom' && { state: fields.name }),
    ...fields,
    type: ACTIVITY_TYPES[type],
  }))
  return { status: status as PresenceUpdateStatus, activities, since: null, afk: false }
}

export const readGateway: SectionReader<GatewayConfig | undefined> = (
  given,
  { place, declarations },
) => {
  if (given === undefined || !place.passes(() => section(given, place))) return undefined
  const { shards = 1, intents, presence } = given as GatewaySection
  const forListeners = declarations.reduce((bits, { value }) => bits | intentsOf(value), 0)
  return {
    shards,
    intents: BASE_INTENTS | intentsNamed(intents) | forListeners,
    presence: presenceOf(presence),
  }
}

/** FXGP passes on what people write, and Discord sends that only with Message Content. */
export function withFxgp(config: ProjectConfig): ProjectConfig {
  const { gateway, fxgp } = config
  if (!gateway || !fxgp) return config
  const intents = gateway.intents | intentsNamed(['MessageContent'])
  return { ...config, gateway: { ...gateway, intents } }
}

/** Has the Gateway answer interactions. They need no intents, so a project with no section gets none. */
export function withInteractions(
  config: ProjectConfig,
  interactions: GatewayConfig['interactions'],
): ProjectConfig {
  if (!interactions) return config
  const { gateway = { shards: 1, intents: 0, presence: presenceOf() } } = config
  return { ...config, gateway: { ...gateway, interactions } }
}
