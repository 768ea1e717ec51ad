import {
  type AutomationContext,
  escapeMarkdown,
  GuildhandError,
  messageCommand,
  truncate,
} from 'guildhand'
import { readMessage } from 'guildhand/messages'
import * as z from 'zod'
import { type Copy, copyFiles, MAX_FILES, type Missing } from './_evidence.ts'
import { tryPost } from './_posting.ts'
import { REPORTS_CHANNEL } from './_settings.ts'

const MAX_FIELD_LENGTH = 1024
/** An embed's description holds 4,096 characters, and escaping can double their number. */
const TEXT_PART = /[\s\S]{1,2000}/gu
const NOT_UPLOADED = 'Discord refused the upload. I may lack Attach Files here'

interface Card {
  title: string
  url: string
  description: string
  fields: { name: string; value: string; inline?: boolean }[]
}

const Report = z.object({
  reason: z.string().trim().min(1).max(1000).meta({ title: 'What is wrong?', multiline: true }),
})

/** Adds a field that names the files that were not copied. The count survives a long list's cut. */
function withMissing(card: Card, missing: Missing[]): Card {
  if (missing.length === 0) return card
  const lines = missing.map(({ name, why }) => `${escapeMarkdown(truncate(name, 40))}: ${why}`)
  const value = truncate(lines.join('\n'), MAX_FIELD_LENGTH)
  return {
    ...card,
    fields: [...card.fields, { name: `Files not copied: ${missing.length}`, value }],
  }
}

/** A report must still go out while the bot has no memory to spare for its files. */
function tryUpload(ctx: AutomationContext, channelId: string, card: Card, files: Copy[]) {
  return tryPost(ctx, channelId, { embeds: [card] }, files).catch((error) => {
    if (error instanceof GuildhandError && error.code === 'UPLOADS_BUSY') return false
    throw error
  })
}

/** Posts a long text in embeds, for when it cannot go as a file. */
async function postText(ctx: AutomationContext, channelId: string, { url }: Card, text: string) {
  const parts = text.match(TEXT_PART) ?? []
  for (const [index, part] of parts.entries()) {
    const title = `Reported text, part ${index + 1} of ${parts.length}`
    const embeds = [{ title, url, description: escapeMarkdown(part) }]
    if (!(await tryPost(ctx, channelId, { embeds }))) return false
  }
  return true
}

/** Posts the card with copies of the evidence. Gives what is missing, or undefined if it is refused. */
async function deliver(
  ctx: AutomationContext,
  channelId: string,
  card: Card,
  { text, files }: ReturnType<typeof readMessage>,
): Promise<string[] | undefined> {
  const { copies, missing } = await copyFiles(files)
  const isCut = escapeMarkdown(text).length > MAX_FIELD_LENGTH
  const isTextFile = isCut && copies.length < MAX_FILES
  const uploads = isTextFile ? [{ name: 'reported-message.txt', data: text }, ...copies] : copies
  const isUploaded =
    uploads.length > 0 && (await tryUpload(ctx, channelId, withMissing(card, missing), uploads))
  if (!isUploaded) {
    missing.push(...copies.map(({ name }) => ({ name, why: NOT_UPLOADED })))
    if (!(await tryPost(ctx, channelId, { embeds: [withMissing(card, missing)] }))) return undefined
  }
  const hasText =
    !isCut || (isTextFile && isUploaded) || (await postText(ctx, channelId, card, text))
  return [
    ...(missing.length > 0 ? [`${missing.length} of its files`] : []),
    ...(hasText ? [] : ['the end of its text']),
  ]
}

export default messageCommand({
  name: 'Report Message',
  contexts: ['guild'],
  ephemeral: true,
  async run(ctx, message) {
    const channelId = await ctx.store.guild.get<string>(REPORTS_CHANNEL)
    if (!channelId) {
      return 'Reports are not set up here. Ask someone with Manage Server to run `/setup reports`.'
    }

    const { reason } = await ctx.ask(Report, { title: 'Report a message' })
    const question = `Report this message by <@${message.author.id}>? The moderators will see your name.`
    if (!(await ctx.confirm(question))) return 'Nothing was reported.'

    // The message is copied, since its author may edit or delete it.
    const evidence = readMessage(message)
    const text = truncate(escapeMarkdown(evidence.text), MAX_FIELD_LENGTH)
    const card = {
      title: 'Reported message',
      url: `https://discord.com/channels/${ctx.guildId}/${message.channel_id}/${message.id}`,
      description: escapeMarkdown(reason),
      fields: [
        { name: 'Message', value: text.trim() || '*No text*' },
        { name: 'Author', value: `<@${message.author.id}>`, inline: true },
        { name: 'Channel', value: `<#${message.channel_id}>`, inline: true },
        { name: 'Reported by', value: `<@${ctx.user.id}>`, inline: true },
      ],
    }
    // One step, so that the journal keeps no file.
    const lost = await ctx.step('deliver', () => deliver(ctx, channelId, card, evidence))
    if (lost?.length === 0) return 'Reported. Thank you.'
    if (lost) return `Reported, but I could not copy ${lost.join(' or ')}. Keep a screenshot.`
    return {
      content:
        'I cannot post in the reports channel, so your report was not delivered. Pass it to a ' +
        'moderator. Someone with Manage Server can give me View Channel, Send Messages and ' +
        'Embed Links there, or run `/setup reports` again.',
      embeds: [card],
    }
  },
})
