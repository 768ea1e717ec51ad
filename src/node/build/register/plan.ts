import { COMMAND_TYPES } from '../../../handlers/commands.ts'
import { CONTEXTS, type CommandJson, INTEGRATION_TYPES } from '../command-json.ts'
import type { ProjectCommand } from '../project.ts'
import { type CommandChange, commandLabel, compareFields, isSameCommand } from './diff.ts'

export interface RegistrationPlan {
  /** The bulk overwrite, in order. */
  body: ProjectCommand[]
  changes: CommandChange[]
  notes: string[]
}

const SET_BY_DISCORD = [
  'application_id',
  'guild_id',
  'version',
  'name_localized',
  'description_localized',
]
const GLOBAL_ONLY = ['contexts', 'integration_types']

function without(json: CommandJson, fields: string[]): CommandJson {
  const kept = Object.entries(json).filter(([field]) => !fields.includes(field))
  return Object.fromEntries(kept) as CommandJson
}

function isEntryPoint({ type }: CommandJson): boolean {
  return type === COMMAND_TYPES.entry
}

function fitsGuild({ json }: ProjectCommand): boolean {
  return (
    !isEntryPoint(json) &&
    (json.contexts as number[]).includes(CONTEXTS.guild) &&
    (json.integration_types as number[]).includes(INTEGRATION_TYPES.guild)
  )
}

function changesBetween(existing: CommandJson[], wanted: ProjectCommand[]): CommandChange[] {
  const declared = wanted.flatMap(({ file, json }): CommandChange[] => {
    const command = commandLabel(json)
    const before = existing.find((other) => isSameCommand(other, json))
    if (!before) return [{ action: 'add', command, file, fields: [] }]
    const fields = compareFields(before, json)
    return fields.length > 0 ? [{ action: 'change', command, file, fields }] : []
  })
  const removed = existing
    .filter((json) => !wanted.some((other) => isSameCommand(other.json, json)))
    .map((json): CommandChange => ({ action: 'remove', command: commandLabel(json), fields: [] }))
  return [...declared, ...removed]
}

/** A command that Discord has, in the form that keeps it through an overwrite. */
export function resent(json: CommandJson): ProjectCommand {
  return { file: `Discord's ${commandLabel(json)}`, json: without(json, SET_BY_DISCORD) }
}

/** `kept` are those of `existing` that stay as they are. */
export function planGuild(
  existing: CommandJson[],
  commands: ProjectCommand[],
  kept: CommandJson[] = [],
): RegistrationPlan {
  const body = [...commands.filter(fitsGuild), ...kept.map(resent)].map(({ file, json }) => ({
    file,
    json: without(json, GLOBAL_ONLY),
  }))
  const notes = commands
    .filter((command) => !fitsGuild(command))
    .map(({ json }) => `Left out ${commandLabel(json)}: it can only be registered globally.`)
  const comparable = existing.map((json) => without(json, GLOBAL_ONLY))
  return { body, changes: changesBetween(comparable, body), notes }
}

/** Discord refuses a bulk overwrite that drops the entry point, so it is resent or replaced. */
export function planGlobal(existing: CommandJson[], commands: ProjectCommand[]): RegistrationPlan {
  const entryPoint = existing.find(isEntryPoint)
  const body = commands.map(({ file, json }) => ({
    file,
    json: entryPoint && isEntryPoint(json) ? { ...json, id: entryPoint.id } : json,
  }))
  const notes: string[] = []
  if (entryPoint && !commands.some(({ json }) => isEntryPoint(json))) {
    const label = commandLabel(entryPoint)
    body.push(resent(entryPoint))
    notes.push(`Keeping ${label}, which no file declares.`)
  }
  return { body, changes: changesBetween(existing, body), notes }
}
