import { isRecord, type UnknownRecord } from '../../runtime/unknown-record.ts'

/** DeepSeek and xAI stream their reasoning in the first field, and Ollama in the second. */
const TEXT_FIELDS = ['reasoning_content', 'reasoning']
/** The kinds of OpenRouter's `reasoning_details` that come in pieces, and the key of each one's text. */
const TEXT_KEYS: UnknownRecord = { 'reasoning.text': 'text', 'reasoning.summary': 'summary' }
const EVENT_WITH_EXTRAS = /^data:.*"(reasoning\w*|extra_content|tool_calls)"/s

const recordsIn = (list: unknown) => (Array.isArray(list) ? list.filter(isRecord) : [])

/** A signature covers a whole block, so OpenRouter refuses a block that comes back in pieces. */
function addDetail(details: UnknownRecord[], piece: UnknownRecord): void {
  const key = TEXT_KEYS[String(piece.type)]
  const block = details.findLast(({ index }) => index === piece.index)
  if (typeof key !== 'string' || !block || block.type !== piece.type) {
    details.push(piece)
  } else if (block.signature && block[key] && piece[key] && piece.signature !== block.signature) {
    // A block ends at its signature, even if the next one has the same index.
    details.push(piece)
  } else {
    const text = `${block[key] ?? ''}${piece[key] ?? ''}`
    for (const [name, value] of Object.entries(piece)) if (value) block[name] = value
    block[key] = text
  }
}

/**
 * Collects what providers add to OpenAI's chat format, so that each field can go back under the
 * name that it came with. The SDK's client drops most of them, and renames the others.
 */
export class ChatExtras {
  readonly #texts: Record<string, string> = {}
  #details: UnknownRecord[] | undefined
  readonly #calls: { id: unknown; index: unknown; extraContent?: unknown }[] = []
  /** Gemini's thought signature, when it names no tool call. */
  #looseSignature: unknown

  /** The fields of the assistant's message. */
  get fields(): UnknownRecord {
    const isSigned = this.#looseSignature && this.#calls.length === 0
    return {
      // OpenRouter's `reasoning` only repeats the text of its details.
      ...(!this.#details?.length && this.#texts),
      ...(this.#details && { reasoning_details: this.#details }),
      ...(isSigned ? { extra_content: this.#looseSignature } : {}),
    }
  }

  /** The fields of the tool call at this position. Gemini wants the first one to be signed. */
  callFields(position: number): UnknownRecord | undefined {
    const loose = position === 0 ? this.#looseSignature : undefined
    const content = this.#calls[position]?.extraContent ?? loose
    return content ? { extra_content: content } : undefined
  }

  /** Returns the same response, and reads its events as they pass. */
  watch(response: Response): Response {
    if (!response.ok || !response.body) return response
    let unfinished = ''
    const lines = new TransformStream<string, string>({
      transform: (text, controller) => {
        const whole = (unfinished + text).split('\n')
        unfinished = whole.pop() ?? ''
        if (whole.length === 0) return
        controller.enqueue(`${whole.map((line) => this.#readLine(line)).join('\n')}\n`)
      },
      flush: (controller) => controller.enqueue(this.#readLine(unfinished)),
    })
    const text = response.body.pipeThrough(new TextDecoderStream()).pipeThrough(lines)
    return new Response(text.pipeThrough(new TextEncoderStream()), response)
  }

  #readLine(line: string): string {
    if (!EVENT_WITH_EXTRAS.test(line)) return line
    let event: UnknownRecord
    try {
      event = JSON.parse(line.slice('data:'.length))
    } catch {
      // The SDK reports what it cannot parse.
      return line
    }
    const delta = recordsIn(event.choices)[0]?.delta
    if (!isRecord(delta)) return line
    this.#readDelta(delta)
    const calls = recordsIn(delta.tool_calls)
    if (calls.every((call) => call.function)) return line
    // Gemini may send a signature as a call of its own, at which the SDK would fail the stream.
    delta.tool_calls = calls.filter((call) => call.function)
    return `data: ${JSON.stringify(event)}`
  }

  #readDelta(delta: UnknownRecord): void {
    for (const field of TEXT_FIELDS) {
      const piece = delta[field]
      if (typeof piece === 'string') this.#texts[field] = (this.#texts[field] ?? '') + piece
    }
    if (Array.isArray(delta.reasoning_details)) {
      this.#details ??= []
      for (const piece of recordsIn(delta.reasoning_details)) addDetail(this.#details, piece)
    }
    if (JSON.stringify(delta.extra_content ?? '').includes('thought_signature')) {
      this.#looseSignature = delta.extra_content
    }
    for (const piece of recordsIn(delta.tool_calls)) this.#readCall(piece)
  }

  #readCall({ id, index, function: called, extra_content }: UnknownRecord): void {
    let call = this.#calls.findLast((each) =>
      id ? each.id === id : typeof index === 'number' && each.index === index,
    )
    if (!call && isRecord(called) && called.name) {
      call = { id, index }
      this.#calls.push(call)
    }
    if (!extra_content) return
    if (call) call.extraContent = extra_content
    else this.#looseSignature = extra_content
  }
}
