import { isRecord, type UnknownRecord } from '../../runtime/unknown-record.ts'
import { refuse } from '../../tools/errors.ts'
import { BY_NAME, namedAs, parseReference, quoted } from '../../tools/resolve/names.ts'
import { omitUndefined } from '../_edits.ts'
import {
  channelsOf,
  type FileCategory,
  type FileChannel,
  type ServerFile,
} from '../_server-file/schema.ts'

/** The keys of a server file that each word in `only` stands for. */
const SECTIONS: Record<string, (keyof ServerFile)[]> = {
  settings: ['settings'],
  roles: ['everyone', 'roles'],
  members: [],
  channels: ['channels', 'categories'],
  automod: ['automod'],
  onboarding: ['onboarding'],
  welcome_screen: ['welcome_screen'],
}
export const SECTION_NAMES: string[] = Object.keys(SECTIONS)

interface Named {
  id?: string
  name: string
}

export interface Selection {
  file: ServerFile
  /** Whether this role, which still exists, goes back to those who have lost it. */
  givesBack(roleId: string | undefined): boolean
}

/** `current` with the chosen items of `old` in it. Each goes after the one that it used to follow. */
function withChosen<Item extends Named>(current: Item[], old: Item[], chosen: Set<Named>): Item[] {
  const list = [...current]
  for (const [at, item] of old.entries()) {
    if (!chosen.has(item)) continue
    // Something of that name may have been made by hand in its place.
    const isIt = ({ id, name }: Item) =>
      id === item.id || (name === item.name && !old.some((one) => one.id === id))
    const indexOf = ({ id }: Item) => list.findIndex((one) => one.id === id)
    const previous = old.slice(0, at).findLast((one) => indexOf(one) >= 0)
    if (list.some(isIt)) list[list.findIndex(isIt)] = item
    else list.splice(previous ? indexOf(previous) + 1 : 0, 0, item)
  }
  return list
}

function findNamed(saved: ServerFile, text: string): Named[] {
  const channels = channelsOf(saved)
  const { id } = parseReference(text)
  const pool = text.startsWith('@')
    ? (saved.roles ?? [])
    : text.startsWith('#')
      ? channels
      : [...(saved.roles ?? []), ...channels]
  const found = id ? pool.filter((one) => one.id === id) : namedAs(text, pool, BY_NAME)
  if (found.length === 1) return [...found, ...((found[0] as FileCategory).channels ?? [])]
  if (found.length === 0)
    refuse(
      'NOT_FOUND',
      `The snapshot has no role or channel ${quoted(text)}. only also takes: ${SECTION_NAMES.join(', ')}.`,
    )
  const ids = found.map((one) => `${one.name} (${one.id})`).join(', ')
  refuse(
    'AMBIGUOUS',
    `${quoted(text)} names more than one thing in the snapshot: ${ids}. Give the ID, or put # or @ before it.`,
  )
}

/** The guild's channels as they are, with the chosen ones as they were. */
function channelsWith(saved: ServerFile, now: ServerFile, chosen: Set<Named>): Partial<ServerFile> {
  const chosenIds = new Set([...chosen].map(({ id }) => id))
  const merged = (current: FileChannel[] = [], old: FileChannel[] = []) =>
    withChosen(
      current.filter(({ id }) => !chosenIds.has(id) || old.some((one) => one.id === id)),
      old,
      chosen,
    )
  const find = (file: ServerFile, id?: string) => file.categories?.find((one) => one.id === id)
  const old = saved.categories ?? []
  // A channel cannot come back without its category.
  const needed = old.filter(
    ({ id, channels }) => !find(now, id) && channels?.some((one) => chosen.has(one)),
  )
  for (const category of needed) chosen.add(category)
  return {
    channels: merged(now.channels, saved.channels),
    categories: withChosen(now.categories ?? [], old, chosen).map((category) => {
      const current =
        find(now, category.id) ??
        now.categories?.find(({ id, name }) => name === category.name && !find(saved, id))
      return {
        ...category,
        channels: merged(current?.channels, find(saved, category.id)?.channels),
      }
    }),
  }
}

/** `current`, with each reference that `old` has to one of these deleted roles or channels. */
function withReferences(current: unknown, old: unknown, ids: Set<unknown>): unknown {
  if (Array.isArray(current) && Array.isArray(old)) {
    const counterpart = (item: UnknownRecord) => item.id && old.find(({ id }) => id === item.id)
    const targetOf = (item: UnknownRecord) => item.channel ?? item
    const isMissing = (item: UnknownRecord) =>
      ids.has(targetOf(item)) && !current.some((one) => targetOf(one) === targetOf(item))
    return [
      ...current.map((item) => withReferences(item, counterpart(item), ids)),
      ...old.filter(isMissing),
    ]
  }
  if (!isRecord(current) || !isRecord(old)) return current ?? (ids.has(old) ? old : current)
  const entries = Object.keys({ ...current, ...old }).map((key) => [
    key,
    ids.has(key) ? old[key] : withReferences(current[key], old[key], ids),
  ])
  return omitUndefined(Object.fromEntries(entries))
}

/**
 * The file that restores only some sections, roles or channels. It is the guild as it is now, with
 * those as they were, and with any deleted role that their overwrites name. What is rebuilt gets
 * back its overwrites, and its place in the settings.
 */
export function select(saved: ServerFile, now: ServerFile, only: string[] | undefined): Selection {
  if (!only?.length) return { file: saved, givesBack: () => true }
  const sections = only.filter((word) => Object.hasOwn(SECTIONS, word))
  const chosen = new Set(
    only.filter((word) => !sections.includes(word)).flatMap((text) => findNamed(saved, text)),
  )
  const keys = sections.flatMap((section) => SECTIONS[section] ?? [])
  const whole = Object.fromEntries(keys.map((key) => [key, saved[key]]))
  const channels = { ...channelsWith(saved, now, chosen), ...whole }

  const named = new Set(JSON.stringify(channels).match(/\d{15,20}/g))
  const needed = (saved.roles ?? []).filter(
    ({ id = '' }) => named.has(id) && !now.roles?.some((role) => role.id === id),
  )
  const roles = withChosen(now.roles ?? [], saved.roles ?? [], new Set([...chosen, ...needed]))
  const chosenIds = [...chosen].map(({ id }) => id)
  const file = { ...now, roles, ...channels }
  const idsIn = (one: ServerFile) => [...(one.roles ?? []), ...channelsOf(one)].map(({ id }) => id)
  const rebuilt = new Set(idsIn(file))
  for (const id of idsIn(now)) rebuilt.delete(id)
  return {
    file: withReferences(file, saved, rebuilt) as ServerFile,
    givesBack: (id) => sections.includes('members') || chosenIds.includes(id),
  }
}
