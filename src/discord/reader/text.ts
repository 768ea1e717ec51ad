import { joinWords } from './components.ts'
import type { ContentsView } from './contents.ts'
import type { MessageView, PostView } from './view.ts'

type Line = string | undefined
type Item<Key extends 'embeds' | 'attachments'> = NonNullable<ContentsView[Key]>[number]

function embedLine({ kind: _, fields = [], media = [], ...texts }: Item<'embeds'>): string {
  const named = fields.map(({ name, value }) => `${name}: ${value}`)
  const parts = [...Object.values(texts).flat(), ...named, ...media]
  return `[embed: ${parts.filter(Boolean).join(' | ')}]`
}

function fileLine({ name, url, title, description, seconds, spoiler, clip }: Item<'attachments'>) {
  const details = [
    title,
    description,
    seconds && `${seconds} s`,
    spoiler && 'spoiler',
    clip && joinWords('clip', clip.app, clip.participants?.join(', '), clip.created_at),
  ]
  return `[file: ${[`${name} ${url}`, ...details].filter(Boolean).join(' | ')}]`
}

function contentLines(contents: ContentsView): Line[] {
  const { content, embeds = [], components = [], attachments = [], stickers = [], poll } = contents
  const answers = poll?.answers.map(({ text, votes }) => `${text} (${votes ?? '?'})`)
  return [
    content,
    ...embeds.map(embedLine),
    ...components,
    ...attachments.map(fileLine),
    ...stickers.map((name) => `[sticker: ${name}]`),
    poll && `[poll: ${poll.question} | ${answers?.join(' | ')}]`,
  ]
}

function postLines(post: PostView): Line[] {
  const { forwarded, invitation } = post
  return [
    ...contentLines(post),
    ...(forwarded ? ['[forwarded]', ...contentLines(forwarded)] : []),
    invitation && `[${invitation}]`,
  ]
}

/** Writes each mention as a person sees it, if Discord sent the name. */
export function withNames(text: string, { mentions, mention_names }: MessageView): string {
  return text.replace(/<(@!?|@&|#)(\d+)>/g, (mention, prefix: string, id: string) => {
    const name = mentions?.[id] ?? mention_names?.[id]
    return name ? `${prefix[0]}${name}` : mention
  })
}

/** A message as plain text, without its author and its time. What is not text is in brackets. */
export function textOf(message: MessageView): string {
  const { system, notice, reply_to, started_from, used_by, reactions, thread, marks } = message
  const reply = started_from ? undefined : reply_to
  const lines = [
    system && `[${system}] ${notice}`,
    used_by && `[${used_by} used ${message.command ?? 'this app'}]`,
    reply && `[reply to ${reply.author ?? 'a deleted message'}, ${reply.id}]`,
    reply?.excerpt && `[replying to: ${reply.excerpt}]`,
    ...postLines(message),
    ...(started_from ? [`[by ${started_from.author.username}]`, ...postLines(started_from)] : []),
    thread && `[thread: ${thread.name}, ${thread.id}]`,
    reactions && `[reactions: ${reactions.map((one) => `${one.emoji} ${one.count}`).join(', ')}]`,
    marks && `[${marks.join(', ')}]`,
  ]
  return withNames(lines.filter(Boolean).join('\n'), message)
}
