/** A joiner between two emoji, and the tags of a flag such as Scotland's, change the picture. */
const UNSEEN =
  /(\u{1F3F4}[\u{E0020}-\u{E007F}]+|(?<=[\p{Extended_Pictographic}\p{Emoji_Modifier}]\uFE0F?)\u200D(?=\p{Extended_Pictographic}))|\p{Default_Ignorable_Code_Point}/gu
/** People use the blank Braille pattern and the Hangul fillers where Discord allows no space. */
const BLANK_LETTERS = /[\u2800\u3164\uFFA0]/g

/** What a person sees of a name. Two names that look the same have the same visible form. */
export function visibleForm(name: string): string {
  return name
    .replace(BLANK_LETTERS, ' ')
    .replace(UNSEEN, '$1')
    .normalize('NFC')
    .replace(/\s+/g, ' ')
    .trim()
}

/** The name itself if it is among `names`, and otherwise all of them that look like it. */
export function lookAlikes(given: string, names: string[]): string[] {
  if (names.includes(given)) return [given]
  const seen = visibleForm(given)
  return seen ? names.filter((name) => visibleForm(name) === seen) : []
}
