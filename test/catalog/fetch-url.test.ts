import { afterEach, expect, test, vi } from 'vitest'
import { fetchDataUri, fetchFile } from '../../src/catalog/_fetch-url.ts'

afterEach(() => {
  vi.unstubAllGlobals()
  vi.useRealTimers()
})

/** Replaces fetch, so that no request leaves the test, and records what was asked of it. */
function stubFetch(answer) {
  const calls = []
  vi.stubGlobal('fetch', async (url, init) => {
    calls.push(url)
    expect(init.redirect).toBe('manual')
    return answer(url, init)
  })
  return calls
}

const png = () => new Response('image', { headers: { 'content-type': 'image/png; x=1' } })
const to = (location) => new Response(null, { status: 302, headers: { location } })
const PUBLIC = 'https://cdn.example.com/a.png'

const FORBIDDEN = [
  'http://cdn.example.com/a.png',
  'https://localhost./a',
  'https://127.0.0.1/a',
  'https://2130706433/a',
  'https://0x7f.1/a',
  'https://[::1]/a',
  'https://printer.local/a',
  'https://intranet/a',
  'https://cdn.example.com:8443/a',
  'https://user:secret@cdn.example.com/a',
  'file:///a.png',
]

test.each(FORBIDDEN)('%s is refused, directly or by redirect, and never fetched', async (url) => {
  const calls = stubFetch(() => to(url))
  await expect(fetchFile(url, { maxBytes: 10 })).rejects.toMatchObject({ code: 'INVALID_INPUT' })
  await expect(fetchFile(PUBLIC, { maxBytes: 10 })).rejects.toMatchObject({ code: 'INVALID_INPUT' })
  expect(calls).toEqual([PUBLIC])
})

test("a 403 from Discord's CDN names another way to give the file", async () => {
  stubFetch(() => new Response(null, { status: 403 }))
  const fetched = fetchFile('https://cdn.discordapp.com/a.png', { maxBytes: 10 })
  await expect(fetched).rejects.toThrow('as a data: URL, or from another host')
})

test('a public redirect is followed, but not for ever', async () => {
  stubFetch((url) => (url === PUBLIC ? to('/b.png') : png()))
  expect(await fetchDataUri(PUBLIC, 10)).toBe(`data:image/png;base64,${btoa('image')}`)
  const calls = stubFetch(() => to(PUBLIC))
  await expect(fetchFile(PUBLIC, { maxBytes: 10 })).rejects.toThrow('redirects more than 3 times')
  expect(calls).toHaveLength(4)
})

test('a body with no end is cut off at the limit', async () => {
  stubFetch(
    () =>
      new Response(new ReadableStream({ pull: (stream) => stream.enqueue(new Uint8Array(64)) })),
  )
  await expect(fetchFile(PUBLIC, { maxBytes: 1000 })).rejects.toThrow('over 1000 bytes')
})

test('a host that never answers is given up on', async () => {
  vi.useFakeTimers()
  stubFetch(
    (_url, { signal }) =>
      new Promise((_resolve, reject) => signal.addEventListener('abort', reject)),
  )
  const failure = expect(fetchFile(PUBLIC, { maxBytes: 10 })).rejects.toThrow('over 10 s')
  await vi.advanceTimersByTimeAsync(10_000)
  await failure
})

test('a page is not taken for an image', async () => {
  stubFetch(() => new Response('<html>', { headers: { 'content-type': 'text/html' } }))
  await expect(fetchFile(PUBLIC, { maxBytes: 10, images: true })).rejects.toThrow('not a PNG')
})
