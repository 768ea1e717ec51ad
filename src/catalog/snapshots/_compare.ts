import { isRecord, type UnknownRecord } from '../../runtime/unknown-record.ts'
import { roleLabel } from '../../tools/resolve/names.ts'
import type { Change } from '../../tools/tool.ts'
import { toHexColor } from '../_inputs.ts'
import { isSameValue } from '../_server-file/changed-fields.ts'
import type { ServerFile } from '../_server-file/schema.ts'

export interface Difference extends Change {
  change: 'added' | 'deleted' | 'hidden' | 'changed'
}

/** Something with an ID, or a section of the file. */
interface Item {
  key: string
  label: string
  fields: UnknownRecord
  /** The list that it is ordered in. */
  group?: string
}

function itemsOf(file: ServerFile): Item[] {
  const item = (label: string, { id, ...fields }: UnknownRecord, group?: string): Item => ({
    ...{ key: String(id ?? label), label, fields, group },
  })
  const channel = (one: { name: string }, category?: { id?: string; name: string }) =>
    item(
      `#${one.name}`,
      { ...one, category: category?.id },
      `the channels of ${category?.id ?? 'no category'}`,
    )
  const { settings, everyone, onboarding, welcome_screen } = file
  return [
    item('settings', { ...settings }),
    item('@everyone', { permissions: everyone }),
    ...(file.roles ?? []).map(({ color, ...role }) =>
      item(
        roleLabel(role),
        { ...role, color: color === undefined ? color : toHexColor(color) },
        'the roles',
      ),
    ),
    ...(file.channels ?? []).map((one) => channel(one)),
    ...(file.categories ?? []).flatMap(({ channels = [], ...category }) => [
      item(`the category ${category.name}`, category, 'the categories'),
      ...channels.map((one) => channel(one, category)),
    ]),
    ...(file.automod ?? []).map((rule) => item(`the AutoMod rule "${rule.name}"`, rule)),
    item('onboarding', { ...onboarding }),
    item('the welcome screen', { ...welcome_screen }),
  ]
}

/** Each overwrite is a field of its own. Tags and onboarding's options get new IDs when rebuilt. */
function flattened({ overwrites, ...fields }: UnknownRecord): UnknownRecord {
  const each = Object.entries(isRecord(overwrites) ? overwrites : {})
  return {
    ...JSON.parse(JSON.stringify(fields, (key, value) => (key === 'id' ? undefined : value))),
    ...Object.fromEntries(each.map(([holder, bits]) => [`permissions of ${holder}`, bits])),
  }
}

function fieldDifferences(saved: Item, now: Item): Difference[] {
  const [before, after] = [flattened(saved.fields), flattened(now.fields)]
  // An older snapshot does not say whether a role had a gradient.
  if (!('gradient' in before)) delete after.gradient
  return Object.keys({ ...before, ...after })
    .filter((field) => !isSameValue(before[field], after[field]))
    .map((field) => ({
      change: 'changed',
      target: now.label,
      field,
      before: before[field] ?? null,
      after: after[field] ?? null,
    }))
}

/** Only those that were in the same list both times are compared. */
function orderDifferences(saved: Item[], now: Item[]): Difference[] {
  const groupsNow = Map.groupBy(now, ({ group }) => group)
  return [...Map.groupBy(saved, ({ group }) => group)].flatMap(([target, items]) => {
    const shared = (list: Item[], others: Item[]) =>
      list.map(({ key }) => key).filter((key) => others.some((other) => other.key === key))
    const others = groupsNow.get(target) ?? []
    const [before, after] = [shared(items, others), shared(others, items)]
    if (!target || before.join() === after.join()) return []
    const moved = (list: string[]) => list.filter((_key, at) => before[at] !== after[at])
    return { change: 'changed', target, field: 'order', before: moved(before), after: moved(after) }
  })
}

/** What has changed between two exports that name everything by its ID, with names in their place. */
export function compareFiles(
  savedFile: ServerFile,
  nowFile: ServerFile,
  hiddenIds: unknown[],
): Difference[] {
  const [saved, now] = [itemsOf(savedFile), itemsOf(nowFile)]
  const [savedByKey, nowByKey] = [saved, now].map(
    (items) => new Map(items.map((one) => [one.key, one])),
  )
  const differences: Difference[] = [
    ...saved
      .filter(({ key }) => !nowByKey?.has(key))
      .map(
        ({ key, label }): Difference => ({
          change: hiddenIds.includes(key) ? 'hidden' : 'deleted',
          target: label,
        }),
      ),
    ...now
      .filter(({ key }) => !savedByKey?.has(key))
      .map(({ label }) => ({ change: 'added' as const, target: label })),
    ...now.flatMap((one) => fieldDifferences(savedByKey?.get(one.key) ?? one, one)),
    ...orderDifferences(saved, now),
  ]
  const labels = new Map([...saved, ...now].map(({ key, label }) => [key, label]))
  const named = (text: string) => text.replace(/\b\d{15,20}\b/g, (id) => labels.get(id) ?? id)
  return JSON.parse(
    JSON.stringify(differences, (_key, value) =>
      typeof value === 'string' ? named(value) : value,
    ),
  )
}
