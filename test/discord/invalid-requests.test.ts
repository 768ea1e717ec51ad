import { afterEach, beforeEach, expect, test, vi } from 'vitest'
import { Blocks } from '../../src/discord/api/blocks.ts'

const TEN_MINUTES = 600_000
const refused = { method: 'GET', route: '/channels/{channel_id}', path: '/channels/1' }
const other = { method: 'GET', route: '/users/@me', path: '/users/@me' }
let blocks: Blocks

beforeEach(() => {
  vi.useFakeTimers()
  blocks = new Blocks({ run: () => [] })
})
afterEach(() => vi.useRealTimers())

function waitsAfter(times, status = 403, headers = {}) {
  const answer = { status, headers: new Headers(headers), body: {} }
  for (let count = 0; count < times; count++) blocks.recordResponse(refused, answer)
  return [blocks.waitMs(refused), blocks.waitMs(other)]
}

test('a refused route is slowed at 5,000, and everything stops at 9,000', () => {
  expect(waitsAfter(4999)).toEqual([0, 0])
  expect(waitsAfter(1)).toEqual([1000, 0])
  expect(waitsAfter(3999)).toEqual([1000, 0])
  expect(waitsAfter(1)).toEqual([TEN_MINUTES, TEN_MINUTES])
})

test('only the last ten minutes count', () => {
  waitsAfter(4999)
  vi.advanceTimersByTime(TEN_MINUTES)
  expect(waitsAfter(4999)).toEqual([0, 0])
})

test('404s and shared 429s do not count', () => {
  expect(waitsAfter(9000, 404)).toEqual([0, 0])
  expect(waitsAfter(9000, 429, { 'x-ratelimit-scope': 'shared' })[1]).toBe(0)
})
