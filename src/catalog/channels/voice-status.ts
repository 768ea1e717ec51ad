import * as z from 'zod'
import type { Channel } from '../../tools/guild.ts'
import type { Reader } from '../../tools/resolve/custom-ref.ts'
import { undefinedIfMissing } from '../../tools/resolve/lookups.ts'
import { ref } from '../../tools/resolve/refs.ts'
import { type Tool, tool } from '../../tools/tool.ts'
import { editedFields, toEditInput } from '../_edits.ts'
import { AUDIT_ACTIONS } from '../moderation/_audit-actions.ts'

/**
 * No REST route reads a status, so this gives the last one in the audit log: null for none, and
 * undefined if the bot may not read the log.
 */
async function lastLoggedStatus({ discord, guild }: Reader, channelId: string) {
  if (guild.lacks({ permissions: ['ViewAuditLog'], of: 'bot' })) return undefined
  const logs = await Promise.all(
    ['voice_channel_status_create', 'voice_channel_status_delete'].map((action) =>
      discord.get('/guilds/{guild_id}/audit-logs', {
        guild_id: guild.id,
        query: { action_type: AUDIT_ACTIONS.numberOf(action), limit: 100 },
      }),
    ),
  )
  const [newest] = logs
    .flatMap((log) => log.audit_log_entries)
    .filter(({ options }) => options?.channel_id === channelId)
    .sort((a, b) => Number(BigInt(b.id) - BigInt(a.id)))
  return newest?.options?.status || null
}

/**
 * Whoever is not connected to the channel needs Manage Channels too.
 * https://docs.discord.com/developers/resources/channel#set-voice-channel-status
 */
async function checkConnectedOrManager({ discord, guild }: Reader, channel: Channel) {
  for (const [of, member] of [['caller', guild.actor] as const, ['bot', guild.bot] as const]) {
    const lack = guild.lacks({ permissions: ['ManageChannels'], channel, of })
    if (!member || !lack) continue
    const target = { guild_id: guild.id, user_id: member.user.id }
    const state = await undefinedIfMissing(
      discord.get('/guilds/{guild_id}/voice-states/{user_id}', target),
      [403, 404],
    )
    if (state?.channel_id !== channel.id) throw lack
  }
}

export const setVoiceChannelStatus: Tool = tool({
  name: 'set_voice_channel_status',
  title: "Set a voice channel's status",
  description:
    "Sets or clears the line under a voice channel's name. " +
    'Someone who is not in the channel needs Manage Channels too.',
  toolset: 'structure',
  risk: 'write',
  idempotent: true,
  audited: true,
  permissions: ['SetVoiceChannelStatus'],
  input: z.object({
    channel_id: ref.channel({ types: ['voice'] }),
    status: z.string().trim().min(1).max(500).optional(),
    clear: z.array(z.enum(['status'])).optional(),
  }),
  output: z.object({ channel_id: z.string(), voice_status: z.string().optional() }),
  async plan(ctx, { channel_id: channel, status, clear }) {
    const after = editedFields({ status }, clear).status
    await checkConnectedOrManager(ctx, channel)
    const before = await lastLoggedStatus(ctx, channel.id)
    const unread = 'any earlier status, which the bot needs View Audit Log to read'
    return {
      summary: `${status ? 'Set' : 'Clear'} the status of #${channel.name}`,
      changes: [{ target: `#${channel.name}`, field: 'status', before, after }],
      lost: before === undefined ? [unread] : undefined,
      keepsData: true,
      data: { before: before ?? null },
    }
  },
  async run({ discord }, { channel_id: { id: channel_id }, status }) {
    const body = { status: status ?? null }
    await discord.put('/channels/{channel_id}/voice-status', { channel_id, body })
    return { channel_id, voice_status: status }
  },
  undo({ channel_id: { id }, status = null }, { before }) {
    if (before === status) return undefined
    const input = { channel_id: id, ...toEditInput({ status: before }) }
    return { steps: [{ tool: 'set_voice_channel_status', input }], left: { id, status } }
  },
  async changedSince(now, { id, status }) {
    const logged = await lastLoggedStatus(now, id)
    return logged !== undefined && logged !== status && 'its status has changed'
  },
})
