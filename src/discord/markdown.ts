const LINK = /https?:\/\/[^\s<>\\\p{C}]*/gu
const EMOJI_OR_TIME = /(<a?:\w{2,32}:\d{17,20}>|<t:-?\d{1,13}(?::[tTdDfFsSR])?>)/
/** An address whose host is what it seems to be, with no `name@` before it. */
const PLAIN_ADDRESS = /^https?:\/\/[\p{L}\p{N}][^/?#@]+(?:[/?#]|$)/u
/** Inside a link, these could end the formatting around it, mask another link, or ping. */
const UNSAFE_IN_LINK = /\*{2,}|\|{2,}|~{2,}|`|\](?=\()|@(?=everyone|here)/g
const CLOSING_MARKS = '.,:;"\')]*|~`'
/** Discord ends a link at a space, and leaves out the punctuation just before it. */
const ENDS_A_LINK = /^[.,:;"')]*(?:\s|$)/

const escapeInline = (text: string): string => text.replace(/[\\*_~`|[\]<>]/g, '\\$&')

function escapeLineStarts(text: string): string {
  return text.replace(/^(\s*)(#(?!\uFE0F?\u20E3)|-)/gm, '$1\\$2').replace(/^(\s*\d+)\./gm, '$1\\.')
}

/** Puts a backslash before every mark, even inside a link, which that breaks. */
export function escapeEveryMark(text: string): string {
  return escapeLineStarts(escapeInline(text))
}

/** Leaves out the punctuation and marks that follow an address, but not a bracket that it opened. */
function addressIn(run: string, marks: string): string {
  let end = run.length
  while (marks.includes(run.charAt(end - 1))) end--
  const kept = run.slice(0, end)
  const isOpen = (open: string, close: string) =>
    run[end] === close && kept.lastIndexOf(open) > kept.lastIndexOf(close)
  return isOpen('(', ')') || isOpen('[', ']') ? run.slice(0, end + 1) : kept
}

function percentEncode(marks: string): string {
  return marks.replace(/./g, (mark) => `%${mark.charCodeAt(0).toString(16).toUpperCase()}`)
}

/** Keeps the links in a text working, and passes all that is between them through `escapeRest`. */
export function escapeAroundLinks(text: string, escapeRest = escapeInline): string {
  // What is not kept as a link must not become one, or it would swallow the backslashes after it.
  const between = (part: string) => escapeRest(part).replace(/(https?):(?=\/\/)/g, '$1\\:')
  let escaped = ''
  let done = 0
  for (const { 0: run, index } of text.matchAll(LINK)) {
    // An address may end in an underscore, unless that closes one which stands before it.
    const address = addressIn(run, text[index - 1] === '_' ? `${CLOSING_MARKS}_` : CLOSING_MARKS)
    // An address that `truncate` has cut would lead somewhere else.
    if (!PLAIN_ADDRESS.test(address) || address.endsWith('…')) continue
    const end = index + address.length
    const encoded = address.replace(UNSAFE_IN_LINK, percentEncode)
    // Angle brackets end a link where Discord would not. They do not show, but cost its preview.
    const endsThere = ENDS_A_LINK.test(text.slice(end)) && !address.endsWith(']')
    const link = endsThere ? encoded : `<${encoded}>`
    // Callers count on escaping to at most double a text's length.
    if (link.length > 2 * address.length) continue
    escaped += between(text.slice(done, index)) + link
    done = end
  }
  return escapeLineStarts(escaped + between(text.slice(done)))
}

/**
 * Makes text show as it was written: no formatting, masked link, mention or heading survives.
 * Links, custom emoji and timestamps keep working.
 *
 * @example
 * return `Saved the tag **${escapeMarkdown(name)}**.`
 */
export function escapeMarkdown(text: string): string {
  return escapeAroundLinks(text, (part) =>
    part
      .split(EMOJI_OR_TIME)
      .map((piece, at) => (at % 2 === 1 ? piece : escapeInline(piece)))
      .join('')
      // A backslash changes only how these show. A zero-width space stops the ping.
      .replace(/@(?=everyone|here)/g, '@\u200B'),
  )
}

/**
 * Cuts text to at most `max` UTF-16 units, ending in "…", without splitting a character.
 *
 * @example
 * const title = truncate(message.content, 256)
 */
export function truncate(text: string, max: number): string {
  if (text.length <= max) return text
  if (max < 1) return ''
  return `${text.slice(0, max - 1).replace(/[\uD800-\uDBFF]$/, '')}…`
}
