import { GuildhandError } from '../../config/errors.ts'
import { type LoadedImages, loadImages } from './images.ts'
import { fallbacksAfter, inForce, type Provider, required, usable } from './providers.ts'
import { ask } from './request.ts'
import type { GenerateOptions, Generation, ModelSite } from './types.ts'

function hasCode(error: unknown, code: string): boolean {
  return error instanceof GuildhandError && error.code === code
}

/** Whoever images are routed to is offered them, even without `supports_vision`. */
function getsImages(site: ModelSite, provider: Provider): boolean {
  const { vision, chat } = site.config.routing
  return provider.supportsVision || provider.name === (usable(site, vision)?.name ?? chat)
}

/**
 * One streamed round. A refusal passes it down `on_censored`. No tool is run here, so neither a
 * retry nor a fallback can repeat an effect.
 */
export async function generate(given: ModelSite, options: GenerateOptions): Promise<Generation> {
  const site = inForce(given)
  const first = required(site, options.provider)
  let images: Promise<LoadedImages> | undefined

  async function askOf(provider: Provider): Promise<Generation> {
    if (!getsImages(site, provider)) return ask(site, provider, { ...options, images: new Map() })
    images ??= loadImages(options.turns, options.signal)
    return ask(site, provider, { ...options, images: await images })
  }

  try {
    return await askOf(first)
  } catch (refusal) {
    if (!hasCode(refusal, 'AI_REFUSED')) throw refusal
    for (const provider of fallbacksAfter(site, first)) {
      options.onText?.('')
      try {
        return await askOf(provider)
      } catch (error) {
        // A fallback that is down has been logged, and is no reason to skip the next one.
        if (options.signal?.aborted || !(error instanceof GuildhandError)) throw error
      }
    }
    throw refusal
  }
}
