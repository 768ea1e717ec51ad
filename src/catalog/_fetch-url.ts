import { checkLength, HttpError, readStream } from '../runtime/http.ts'
import { checkSubrequests } from '../runtime/subrequests.ts'
import { isRefusal, refuse } from '../tools/errors.ts'

const TIMEOUT_MS = 10_000
const MAX_REDIRECTS = 3
const LOCAL_NAME = /(^|\.)(localhost|local|internal|intranet|lan|home|corp|private|arpa|onion)$/
const DISCORD_CDN = /\.discordapp\.(com|net)$/
const CDN_REFUSAL =
  "it answered 403, as Discord's CDN can to a Cloudflare Worker. Give the file as a data: URL, or from another host"
const IMAGE_TYPES = ['image/png', 'image/jpeg', 'image/gif', 'image/webp', 'image/avif']

export interface FetchedFile {
  data: Uint8Array
  contentType: string
  name: string
}

function refuseUrl(why: string): never {
  refuse('INVALID_INPUT', `That URL cannot be used: ${why}.`)
}

// Accepts host names only, never IP addresses. The URL parser has already normalized every spelling
// of an address, and Cloudflare does not route a name that resolves to a private one.
function parsePublicUrl(text: string, base?: URL): URL {
  const url = URL.parse(text, base?.href) ?? refuseUrl('it is not a URL')
  if (url.protocol !== 'https:') refuseUrl('it must begin with https://')
  if (url.username || url.password || url.port) refuseUrl('it may have no port, user or password')
  const host = url.hostname.replace(/\.+$/, '')
  const isAddress = /^[\d.]+$/.test(host) || host.startsWith('[')
  if (isAddress || !host.includes('.') || LOCAL_NAME.test(host))
    refuseUrl('its host must be a public name')
  return url
}

function fromDataUri(uri: string, maxBytes: number): FetchedFile {
  const [, contentType, base64] =
    /^data:([\w/+.-]+)(?:;[\w=-]+)*?;base64,([\w+/=\s-]*)$/.exec(uri) ?? []
  if (!contentType || base64 === undefined)
    refuseUrl('a data: URL must be data:<type>;base64,<data>')
  const data = new Uint8Array(Buffer.from(base64, 'base64'))
  if (data.length > maxBytes) refuseUrl(`it holds over ${maxBytes} bytes`)
  return { data, contentType, name: `file.${contentType.split('/')[1]}` }
}

async function download(
  first: string,
  maxBytes: number,
  signal: AbortSignal,
): Promise<FetchedFile> {
  let url = parsePublicUrl(first)
  for (let redirects = 0; redirects <= MAX_REDIRECTS; redirects++) {
    const response = await fetch(url.href, { redirect: 'manual', signal })
    if (response.ok && response.body) {
      checkLength(response.headers, maxBytes)
      const type = response.headers.get('content-type')?.split(';')[0]?.trim().toLowerCase()
      const lastSegment = url.pathname.split('/').at(-1)
      const name = lastSegment?.replace(/[^\w.-]/g, '_') || 'file'
      return {
        data: await readStream(response.body, maxBytes),
        contentType: type || 'application/octet-stream',
        name,
      }
    }
    await response.body?.cancel()
    const location = response.headers.get('location')
    if (response.status === 403 && DISCORD_CDN.test(url.hostname)) refuseUrl(CDN_REFUSAL)
    if (!location || response.status < 300 || response.status > 399)
      refuseUrl(`it answered ${response.status}`)
    url = parsePublicUrl(location, url)
  }
  refuseUrl(`it redirects more than ${MAX_REDIRECTS} times`)
}

async function downloadWithTimeout(url: string, maxBytes: number): Promise<FetchedFile> {
  const timeout = new AbortController()
  const timer = setTimeout(() => timeout.abort(), TIMEOUT_MS)
  try {
    return await download(url, maxBytes, timeout.signal)
  } catch (error) {
    if (isRefusal(error)) throw error
    checkSubrequests(error)
    if (error instanceof HttpError) refuseUrl(`it holds over ${maxBytes} bytes`)
    return refuseUrl(timeout.signal.aborted ? 'it took over 10 s' : 'its host did not answer')
  } finally {
    clearTimeout(timer)
    timeout.abort()
  }
}

/** Fetches a file that a caller named: HTTPS on a public host, or a `data:` URL. */
export async function fetchFile(
  url: string,
  limits: { maxBytes: number; images?: true },
): Promise<FetchedFile> {
  const { maxBytes, images } = limits
  const text = url.trim()
  const file = text.startsWith('data:')
    ? fromDataUri(text, maxBytes)
    : await downloadWithTimeout(text, maxBytes)
  if (images && !IMAGE_TYPES.includes(file.contentType))
    refuseUrl('it is not a PNG, JPEG, GIF, WebP or AVIF image')
  return file
}

/** Fetches a file as a data URI, which is how Discord takes emojis, avatars and sounds. */
export async function fetchDataUri(url: string, maxBytes: number): Promise<string> {
  const { data, contentType } = await fetchFile(url, { maxBytes })
  if (!/^(image|audio)\//.test(contentType)) refuseUrl('it is neither an image nor a sound')
  return `data:${contentType};base64,${Buffer.from(data).toString('base64')}`
}
