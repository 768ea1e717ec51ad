import { escapeEveryMark } from '../discord/markdown.ts'

/** A link in angle brackets, or one that runs up to the formatting around it. */
const LINK = /<(https?:\/\/[^\s<>\\]+)>|https?:\/\/(?:(?!\*\*|\|\||~~)[^\s<>\\`])+/g
const EMOJI_OR_TIME = /<a?:\w+:\d+>|<t:-?\d+(:\w)?>/g

/**
 * What 0.1.0 may have asked in place of `text`. Its `escapeMarkdown` also escaped links, emoji and
 * timestamps, and a question that it left waiting is matched by its text. Nothing shows which of
 * those the author escaped, so each kind is tried both ways.
 */
export function formerEscapings(text: string): string[] {
  const base = text.replaceAll('@\u200B', '@').replace(/(https?)\\:/g, '$1:')
  const links = base.replace(LINK, (whole, inner) => escapeEveryMark(inner ?? whole))
  const all = [base, links].flatMap((one) => [one, one.replace(EMOJI_OR_TIME, escapeEveryMark)])
  return [...new Set(all)].filter((one) => one !== text)
}
