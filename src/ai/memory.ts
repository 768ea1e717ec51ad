import { truncate } from '../discord/markdown.ts'
import type { Env } from '../runtime/env.ts'
import { internalStore } from '../store/internal-store.ts'
import type { AiAssistantTurn, AiTurn, ProviderData } from './models/types.ts'

const MAX_EXCHANGES = 5
const MAX_TEXT_LENGTH = 3000
const EXPIRY = { ttl: '1h' }

/** This is stored, so its keys must not be renamed. */
interface StoredExchanges {
  /** Version 1 had no `providerData`, and is read in the same way. */
  version: 1 | 2
  exchanges: { question: string; answer: string; providerData?: ProviderData }[]
}

/** One person's recent questions and answers in one channel. It lives in that person's store. */
export class ConversationMemory {
  readonly #store
  readonly #key: string

  constructor(env: Env, userId: string, channelId: string) {
    this.#store = internalStore(env, 'ai').ofUser(userId)
    this.#key = `turns:${channelId}`
  }

  async load(): Promise<AiTurn[]> {
    const { exchanges = [] } = (await this.#store.get<StoredExchanges>(this.#key)) ?? {}
    return exchanges.flatMap(({ question, answer, providerData }): AiTurn[] => [
      { role: 'user', text: question },
      { role: 'assistant', text: answer, ...(providerData && { providerData }) },
    ])
  }

  async add(
    question: string,
    { text, providerData }: Pick<AiAssistantTurn, 'text' | 'providerData'>,
  ): Promise<void> {
    const added = {
      question: truncate(question, MAX_TEXT_LENGTH),
      answer: truncate(text, MAX_TEXT_LENGTH),
      ...(providerData && { providerData }),
    }
    const extend = (earlier?: StoredExchanges): StoredExchanges => ({
      version: 2,
      exchanges: [...(earlier?.exchanges ?? []), added].slice(-MAX_EXCHANGES),
    })
    await this.#store.update(this.#key, extend, EXPIRY)
  }
}
