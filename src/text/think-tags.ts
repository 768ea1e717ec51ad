const TAG = /<(?:think|thinking|thought)>|<\/think>/gi
const LONGEST_TAG = '</thinking>'.length
const UNFINISHED_TAG = /<\/?[a-z]{0,8}$/i

/** Whether what follows this text is inside Markdown code, where a tag is only being quoted. */
function endsInCode(text: string): boolean {
  const pieces = text.split('```')
  const line = pieces.at(-1)?.split('\n').at(-1) ?? ''
  return pieces.length % 2 === 0 || line.split('`').length % 2 === 0
}

/**
 * Separates a model's answer from the reasoning that it writes between tags such as `<think>`.
 * The text may arrive cut anywhere.
 */
export class ThinkTagFilter {
  /** The answer so far. A `</think>` that nothing opened empties it, since that was reasoning. */
  answer = ''
  hasSeenReasoning = false
  /** The end of the text, which may be the start of a tag. */
  #pending = ''
  #open: { closingTag: RegExp; text: string } | undefined

  add(piece: string): void {
    this.#pending += piece
    while (this.#open ? this.#readReasoning(this.#open) : this.#readAnswer());
  }

  /** Returns the whole answer. `isCutOff` says that the model did not get to finish. */
  end(isCutOff = false): string {
    if (!this.#open) return this.answer + this.#pending
    // A tag in the middle of a sentence, which a finished answer never closes, was only mentioned.
    const isMention = !isCutOff && /\S[^\S\n]*$/.test(this.answer)
    return isMention ? this.answer + this.#open.text + this.#pending : this.answer
  }

  /** Reads up to the next tag, and says whether there was one. */
  #readAnswer(): boolean {
    const [found] = this.#pending.matchAll(TAG)
    const end = found?.index ?? UNFINISHED_TAG.exec(this.#pending)?.index ?? this.#pending.length
    const text = this.#take(end)
    this.answer += this.answer === '' && this.hasSeenReasoning ? text.trimStart() : text
    if (!found) return false

    const tag = this.#take(found[0].length)
    if (endsInCode(this.answer)) {
      this.answer += tag
      return true
    }
    this.hasSeenReasoning = true
    if (tag.startsWith('</') || this.answer.trim() === '') this.answer = ''
    if (!tag.startsWith('</')) {
      this.#open = { closingTag: new RegExp(tag.replace('<', '</'), 'i'), text: tag }
    }
    return true
  }

  /** Reads up to the closing tag, and says whether it came. */
  #readReasoning(open: { closingTag: RegExp; text: string }): boolean {
    const found = open.closingTag.exec(this.#pending)
    if (!found) {
      open.text += this.#take(Math.max(0, this.#pending.length - LONGEST_TAG))
      return false
    }
    this.#take(found.index + found[0].length)
    this.#open = undefined
    return true
  }

  #take(length: number): string {
    const taken = this.#pending.slice(0, length)
    this.#pending = this.#pending.slice(length)
    return taken
  }
}

/** Removes the reasoning from a model's whole text. */
export function withoutThinkTags(text: string): string {
  const filter = new ThinkTagFilter()
  filter.add(text)
  return filter.end()
}
