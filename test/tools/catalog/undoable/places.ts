import * as create from '../../../../src/tools/catalog/channels/create.ts'
import * as edit from '../../../../src/tools/catalog/channels/edit.ts'
import * as move from '../../../../src/tools/catalog/channels/move.ts'
import * as overwrites from '../../../../src/tools/catalog/channels/overwrites.ts'
import * as events from '../../../../src/tools/catalog/events/scheduled.ts'
import * as stickers from '../../../../src/tools/catalog/expressions/stickers.ts'
import * as guild from '../../../../src/tools/catalog/guilds/edit.ts'
import * as onboarding from '../../../../src/tools/catalog/guilds/onboarding.ts'
import * as welcome from '../../../../src/tools/catalog/guilds/welcome-screen.ts'
import * as invites from '../../../../src/tools/catalog/invites.ts'
import * as deletion from '../../../../src/tools/catalog/roles/delete.ts'
import * as order from '../../../../src/tools/catalog/roles/order.ts'
import * as roles from '../../../../src/tools/catalog/roles/settings.ts'

/** The same tool, but its result is its declaration of how to reverse it. */
const telling = (tool) => ({
  ...tool,
  name: `telling_${tool.name}`,
  toolset: undefined,
  listed: false,
  output: undefined,
  run: async (ctx, input, data) =>
    JSON.stringify(tool.undo(input, data, await tool.run(ctx, input, data))),
})

export const createChannel = telling(create.createChannel)
export const editChannel = telling(edit.editChannel)
export const editVoiceChannel = telling(edit.editVoiceChannel)
export const deleteChannel = telling(edit.deleteChannel)
export const moveChannel = telling(move.moveChannel)
export const reorderChannels = telling(move.reorderChannels)
export const setChannelPermissions = telling(overwrites.setChannelPermissions)
export const syncChannelPermissions = telling(overwrites.syncChannelPermissions)
export const editScheduledEvent = telling(events.editScheduledEvent)
export const createSticker = telling(stickers.createSticker)
export const editSticker = telling(stickers.editSticker)
export const editGuild = telling(guild.editGuild)
export const editOnboarding = telling(onboarding.editOnboarding)
export const editWelcomeScreen = telling(welcome.editWelcomeScreen)
export const createInvite = telling(invites.createInvite)
export const deleteRole = telling(deletion.deleteRole)
export const reorderRoles = telling(order.reorderRoles)
export const editRole = telling(roles.editRole)
export const createRole = telling(roles.createRole)
