import type { APIInteraction } from 'discord-api-types/v10'
import type { AutomationContext, Invocation } from '../command/context.ts'
import { baseContext, type Setting } from '../command/create-context.ts'
import { type Interaction, userOf } from './wire.ts'

/** The part of `ctx` that says who is asking and where. */
export function invocationContext(
  setting: Setting,
  interaction: Interaction,
): AutomationContext & Invocation {
  const user = userOf(interaction)
  const caller = { kind: 'member', userId: user.id, name: user.username } as const
  return Object.assign(baseContext(setting, caller, interaction.guild_id), {
    user,
    member: interaction.member,
    channelId: interaction.channel?.id ?? interaction.channel_id ?? '',
    locale: interaction.locale ?? 'en-US',
    interaction: interaction as APIInteraction,
  })
}
