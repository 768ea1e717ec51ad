import {
  CHANNEL_TYPES,
  type ChannelTypeName,
  textChannelName,
} from '../../discord/channel-types.ts'
import { isMissingOrHidden } from '../../discord/errors.ts'
import type { Channel } from '../../tools/guild.ts'
import { inSidebarOrder } from '../channels/_channel.ts'
import { TEXT_TYPES, typeNameOf } from '../channels/_types.ts'
import type { FilePlanner } from './file-planner.ts'
import { type Entry, entriesOf, type Fits, match, repeats } from './match.ts'
import { isAlike, isSameName, isSameTextName } from './names.ts'
import { TEXT_CHANNELS } from './references.ts'
import type { FileCategory, FileChannel, ServerFile } from './schema.ts'

export type CategoryEntry = Entry<FileCategory & { type: 'category' }>
export type ChannelEntry = Entry<FileChannel> & { category?: CategoryEntry }

export interface ChannelEntries {
  categories: CategoryEntry[]
  /** In the order of the file, with those outside any category first. */
  channels: ChannelEntry[]
}

export function hasName(channel: Channel, name: string): boolean {
  const isRespelled = TEXT_TYPES.some((type) => CHANNEL_TYPES[type] === channel.type)
  return (isRespelled ? isSameTextName : isSameName)(name, channel.name)
}

/** Discord converts text and announcement channels into each other, and no others. */
export function canBecome(channel: Channel, type: ChannelTypeName): boolean {
  const types = [typeNameOf(channel), type]
  return types[0] === type || types.every((one) => TEXT_CHANNELS.includes(one))
}

/** From the surest to the loosest. With no type, an entry means a text channel if there is one. */
const NAME_TESTS: Fits<ChannelEntry, Channel>[] = [
  ({ name, wanted }, one) => typeNameOf(one) === (wanted.type ?? 'text') && hasName(one, name),
  ({ name, wanted }, one) =>
    canBecome(one, wanted.type ?? 'text') && (hasName(one, name) || isAlike(name, one.name)),
  ({ name, wanted }, one) => !wanted.type && hasName(one, name),
]

/** Discord lists no channel that the bot cannot see, but it refuses to show one by its ID. */
async function markHidden(planner: FilePlanner, entries: Entry<{ id?: string }>[]): Promise<void> {
  const { start } = planner
  if (!start.lacks({ permissions: ['Administrator'], of: 'bot' })) return
  for (const entry of entries) {
    const channel_id = entry.wanted.id
    if (!channel_id || start.listedChannels.some(({ id }) => id === channel_id)) continue
    await planner.discord.get('/channels/{channel_id}', { channel_id }).catch((error) => {
      if (!isMissingOrHidden(error)) throw error
      if (error.status === 403) Object.assign(entry, { isHidden: true, id: channel_id })
    })
  }
}

/** Finds the channel or category that each entry stands for, if the guild has it. */
export async function matchChannels(
  planner: FilePlanner,
  file: ServerFile,
): Promise<ChannelEntries> {
  const { start } = planner
  const typed = file.categories?.map((one) => ({ ...one, type: 'category' as const }))
  const categories = entriesOf(typed, ['categories'])
  const channels: ChannelEntry[] = [
    ...entriesOf(file.channels, ['channels']),
    ...categories.flatMap((category) =>
      entriesOf(category.wanted.channels, [...category.path, 'channels']).map((one) => ({
        ...one,
        category,
      })),
    ),
  ]
  // People write #help for the channel help, but "#1 fans" is a whole name.
  for (const entry of channels)
    if (!entry.wanted.id) entry.name = entry.name.replace(/^#(?=[^\d\s])/, '')
  const all = [...categories, ...channels]
  // The bot is also refused the channels of another guild, which are not hidden but absent.
  if ((file.id ?? start.id) === start.id) await markHidden(planner, all)

  const listed = inSidebarOrder(start.listedChannels)
  const [parents, children] = [true, false].map((isParent) =>
    listed.filter(({ type }) => (type === CHANNEL_TYPES.category) === isParent),
  ) as [Channel[], Channel[]]
  const isInPlace = ({ category }: ChannelEntry, { parent_id }: Channel) =>
    category ? !!category.id && parent_id === category.id : !parent_id
  // An entry moves a channel from another category only if that channel has no namesake.
  const namesakes = Map.groupBy(children, ({ name, type }) => `${type} ${name}`)
  const isOnlyOne = ({ name, type }: Channel) => namesakes.get(`${type} ${name}`)?.length === 1
  const keyOf = ({ name, wanted: { type = 'text' }, category }: ChannelEntry) =>
    [
      category?.path,
      type,
      type === 'voice' || type === 'stage' ? name : textChannelName(name),
    ].join()
  planner.report(
    ...repeats(categories),
    ...repeats(channels, keyOf),
    ...match(categories, parents, [
      ({ name }, one) => isSameName(name, one.name),
      ({ name }, one) => isAlike(name, one.name),
    ]),
    ...match(channels, children, [
      ...NAME_TESTS.map(
        (fits): typeof fits =>
          (entry, one) =>
            isInPlace(entry, one) && fits(entry, one),
      ),
      ...NAME_TESTS.map(
        (fits): typeof fits =>
          (entry, one) =>
            isOnlyOne(one) && fits(entry, one),
      ),
    ]),
  )
  const visible = new Set(start.channels.map(({ id }) => id))
  for (const entry of all) entry.isHidden = entry.id !== undefined && !visible.has(entry.id)
  return { categories, channels }
}
