import { COMPONENT_TYPES } from '../../discord/component-types.ts'
import type { App } from '../../handlers/app.ts'
import { commandKind } from '../command-input.ts'
import { INTERACTION_TYPES, type Interaction, OPENER_PREFIX } from '../wire.ts'

/** The key in `App.handlers` of what an interaction names. */
export function handlerKey(interaction: Interaction): string {
  const { type, data } = interaction
  if (type === INTERACTION_TYPES.command || type === INTERACTION_TYPES.autocomplete) {
    return `${commandKind(interaction)}:${data.name}`
  }
  const [id = ''] = String(data.custom_id).split(':')
  if (id.startsWith(OPENER_PREFIX)) return `modal:${id.slice(1)}`
  if (type === INTERACTION_TYPES.modalSubmit) return `modal:${id}`
  return `${data.component_type === COMPONENT_TYPES.button ? 'button' : 'select'}:${id}`
}

/** Whether the build found that an interaction's handler loads too much to run in the Worker. */
export function isHeavy(app: App, interaction: Interaction): boolean {
  return app.heavy?.[handlerKey(interaction)] !== undefined
}
