import { BaseContext } from '../handlers/base-context.ts'
import type { Sampler } from '../tools/pipeline-context.ts'
import type { Services } from '../tools/services.ts'
import { noRoomToAnswer } from './models/failure.ts'
import { checkAvailable, chooseProvider, generate } from './models/index.ts'
import type { AiContext, AiTurn } from './models/types.ts'
import { consumeQuota } from './quota.ts'

export interface Question {
  prompt: string
  /** Discord attachments can be passed as they are. Images go to the `vision` provider. */
  images?: readonly { url: string; content_type?: string }[]
  /** The system prompt. */
  system?: string
  /** The provider's `max_tokens` is both the default and the maximum. */
  maxTokens?: number
}

/** This is shared by all of an isolate's requests, which keeps the log from repeating itself. */
const warned = new Set<string>()

export async function aiContextFor(ctx: Services): Promise<AiContext> {
  const { app } = BaseContext.partsOf(ctx).runtime
  return { env: ctx.env, log: ctx.log, config: (await app.config()).ai, warned }
}

export function userTurn({ prompt, images = [] }: Question): AiTurn {
  const given = images.map(({ url, content_type }) => ({ url, mediaType: content_type }))
  return { role: 'user', text: prompt, ...(given.length > 0 && { images: given }) }
}

/** Generates one answer, with no tools and no memory. */
export function complete(
  ctx: Services,
  question: Question,
): Promise<{ text: string; provider: string }> {
  return ctx.step('ai.complete', async () => {
    const ai = await aiContextFor(ctx)
    checkAvailable(ai)
    await consumeQuota(ctx.env, ai.config, BaseContext.partsOf(ctx).principal)
    const turns = [userTurn(question)]
    const { name } = await chooseProvider(ai, { turns })
    const { system, maxTokens } = question
    const { text, provider, truncated } = await generate(ai, {
      provider: name,
      system,
      turns,
      maxTokens,
    })
    if (truncated && text.trim() === '') throw noRoomToAnswer()
    return { text, provider }
  })
}

/** Implements `ctx.sample` for tools when the MCP client does not support sampling. */
export const sample: Sampler = async (ctx, request) => {
  const { text, provider } = await complete(ctx, request)
  return { text, model: provider }
}
