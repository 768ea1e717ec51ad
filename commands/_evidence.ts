import type { readMessage } from 'guildhand/messages'

type ShownFile = ReturnType<typeof readMessage>['files'][number]

export interface Copy {
  name: string
  data: Uint8Array | string
  contentType?: string
}

/** A file that was not copied, and why. */
export interface Missing {
  name: string
  why: string
}

/** Discord takes 10 files in a message, and 20 MiB in one file. */
export const MAX_FILES = 10
const MAX_TOTAL_BYTES = 20 * 1024 * 1024
const TIMEOUT_MS = 20_000
const TOO_LARGE = 'too large, as a report holds 20 MiB'

/** Gives the file's bytes, or the reason why there are none. */
async function download(file: ShownFile, room: number, signal: AbortSignal) {
  if ((file.size ?? 0) > room) return TOO_LARGE
  try {
    const response = await fetch(file.url, { signal })
    if (!response.ok || !response.body) {
      await response.body?.cancel()
      // Discord's CDN may answer a Worker with 403: https://github.com/discord/discord-api-docs/issues/4651
      if (response.status === 404) return 'already deleted'
      return `Discord refused the download (${response.status})`
    }
    // Discord gives no size for a picture in a card, so the bytes are counted as they come.
    const chunks: Uint8Array[] = []
    let size = 0
    for await (const chunk of response.body) {
      size += chunk.length
      if (size > room) return TOO_LARGE
      chunks.push(chunk)
    }
    return new Uint8Array(await new Blob(chunks).arrayBuffer())
  } catch {
    return 'the download failed'
  }
}

/** Downloads the uploads that would vanish with their message. Call it inside `ctx.step`. */
export async function copyFiles(
  files: ShownFile[],
): Promise<{ copies: Copy[]; missing: Missing[] }> {
  const copies: Copy[] = []
  const missing: Missing[] = []
  const signal = AbortSignal.timeout(TIMEOUT_MS)
  let room = MAX_TOTAL_BYTES
  for (const file of files.filter(({ source }) => source !== 'link')) {
    const { name, content_type: contentType } = file
    const isFull = copies.length === MAX_FILES
    const data = isFull ? `a report holds ${MAX_FILES} files` : await download(file, room, signal)
    if (typeof data === 'string') {
      missing.push({ name, why: data })
    } else {
      copies.push({ name, data, contentType })
      room -= data.length
    }
  }
  return { copies, missing }
}
