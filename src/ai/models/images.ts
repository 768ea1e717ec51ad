import { IMAGE_TYPES, imageTypeOf } from '../../discord/image-types.ts'
import { GuildhandError } from '../../runtime/errors.ts'
import { checkLength, HttpError, readStream } from '../../runtime/http.ts'
import { Deadline } from './deadline.ts'
import type { AiTurn, Image, ImageLoader, LoadedImage, LoadedImages } from './types.ts'

const MAX_MEGABYTES = 5
const MAX_BYTES = MAX_MEGABYTES * 1024 * 1024
const TOO_LARGE = `is over ${MAX_MEGABYTES} MB` as const
const MAX_IMAGES = 4
const TIMEOUT_MS = 15_000

/** Each reason why an image cannot be used, and what to do about it. */
const FIXES = {
  'could not be downloaded': 'Attach it again.',
  'is not a PNG, JPEG, GIF or WebP image': 'Attach one of those.',
  [TOO_LARGE]: 'Attach a smaller one.',
}

export type ImageProblem = keyof typeof FIXES

/** Hears of an image in the latest question that cannot be used. If it returns, that is left out. */
type OnImageProblem = (problem: ImageProblem) => void

export function refuseImage(problem: ImageProblem): never {
  throw new GuildhandError('AI_BAD_IMAGE', `That file ${problem}. ${FIXES[problem]}`)
}

export function imagesIn(turns: AiTurn[]): Image[] {
  return turns.flatMap((turn) => (turn.role === 'user' ? (turn.images ?? []) : []))
}

/** Trusts the bytes over the stated type, since Anthropic refuses a mislabelled image. */
function mediaTypeOf(bytes: Uint8Array, stated: string | null): string | undefined {
  return imageTypeOf(bytes) ?? IMAGE_TYPES.find((known) => stated?.toLowerCase().startsWith(known))
}

async function load(image: Image, signal?: AbortSignal): Promise<LoadedImage | ImageProblem> {
  const deadline = new Deadline(TIMEOUT_MS, signal)
  try {
    const response = await fetch(image.url, { signal: deadline.signal })
    if (!response.ok || !response.body) throw new Error(`HTTP ${response.status}`)
    checkLength(response.headers, MAX_BYTES)
    const bytes = await readStream(response.body, MAX_BYTES)
    const mediaType = mediaTypeOf(bytes, image.mediaType ?? response.headers.get('content-type'))
    if (!mediaType) return 'is not a PNG, JPEG, GIF or WebP image'
    const { Buffer } = await import('node:buffer')
    return { mediaType, base64: Buffer.from(bytes).toString('base64') }
  } catch (error) {
    deadline.cancel()
    return error instanceof HttpError ? TOO_LARGE : 'could not be downloaded'
  } finally {
    deadline.clear()
  }
}

/**
 * Downloads the newest images. One from an earlier question is left out without a word if it does
 * not load, since Discord's attachment URLs expire.
 */
async function loadImages(
  turns: AiTurn[],
  onProblem: OnImageProblem,
  signal?: AbortSignal,
): Promise<LoadedImages> {
  const latest = imagesIn(turns.filter(({ role }) => role === 'user').slice(-1))
  const loaded = new Map<string, LoadedImage>()
  const loading = imagesIn(turns)
    .slice(-MAX_IMAGES)
    .map(async (image) => {
      const outcome = await load(image, signal)
      if (typeof outcome !== 'string') loaded.set(image.url, outcome)
      else if (latest.includes(image)) onProblem(outcome)
    })
  await Promise.all(loading)
  return loaded
}

/** Loads one question's images once, however many rounds and providers are sent them. */
export function imageLoader(onProblem: OnImageProblem = refuseImage): ImageLoader {
  let loading: Promise<LoadedImages> | undefined
  return (turns, signal) => (loading ??= loadImages(turns, onProblem, signal))
}
