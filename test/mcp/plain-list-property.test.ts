import { JSONRPCMessageSchema, ListToolsRequestSchema } from '@modelcontextprotocol/sdk/types.js'
import { createMcpHandler, Server } from '@modelcontextprotocol/server'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { matchLegacyList, matchModernList } from '../../src/mcp/plain-list.ts'
import { META } from '../../src/mcp/protocol.ts'
import { modernRequest } from '../support/mcp.ts'

const RUNS = { seed: 9, numRuns: 1500 }
const ODD = [
  null,
  true,
  0,
  1.5,
  2 ** 53,
  '',
  'text',
  'dark',
  [],
  ['a'],
  [{}],
  {},
  { a: 1 },
  { a: {} },
]

const LEGACY_META = { progressToken: 1, traceparent: 'a' }
const MODERN_META = {
  ...LEGACY_META,
  [META.logLevel]: 'info',
  [META.clientInfo]: {
    name: 'a',
    version: '1',
    title: 'A',
    description: 'a',
    websiteUrl: 'https://example.com',
    icons: [{ src: 'a', mimeType: 'image/png', sizes: ['any'], theme: 'light' }],
  },
  [META.capabilities]: {
    roots: { listChanged: true },
    sampling: { context: {}, tools: {} },
    elicitation: { form: { applyDefaults: true }, url: {} },
    experimental: { a: {} },
    extensions: { 'a/b': {} },
  },
}

function pathsIn(value, path = []) {
  if (typeof value !== 'object' || value === null) return []
  return Object.keys(value).flatMap((key) => [
    [...path, key],
    ...pathsIn(value[key], [...path, key]),
  ])
}

/** A valid request, with one part replaced or removed. */
function mutated(body) {
  const part = fc.tuple(fc.constantFrom(...pathsIn(body)), fc.constantFrom(undefined, ...ODD))
  return part.map(([path, value]) => {
    const copy = structuredClone(body)
    path.slice(0, -1).reduce((inner, key) => inner[key], copy)[path.at(-1)] = value
    return JSON.parse(JSON.stringify(copy))
  })
}

async function check(body, headers, recognize, isAccepted) {
  const verdicts = new Set()
  const property = fc.asyncProperty(mutated(body), async (given) => {
    const request = new Request('http://localhost/mcp', {
      method: 'POST',
      headers,
      body: JSON.stringify(given),
    })
    const isMatch = recognize({ request, body: given }) !== undefined
    verdicts.add(isMatch)
    return !isMatch || isAccepted(given, request)
  })
  await fc.assert(property, RUNS)
  expect(verdicts.size).toBe(2)
}

test('no list counts as plain that the modern SDK would reject', async () => {
  const handler = createMcpHandler(() => {
    const server = new Server({ name: 'a', version: '1' }, { capabilities: { tools: {} } })
    server.setRequestHandler('tools/list', () => ({ tools: [] }))
    return server
  })
  const { headers, body } = modernRequest('tools/list', {
    _meta: MODERN_META,
  })
  const isAccepted = async (_body, request) =>
    'result' in (await (await handler.fetch(request)).json())
  await check(JSON.parse(body), headers, matchModernList, isAccepted)
})

test('no list counts as plain that the legacy SDK would reject', async () => {
  const params = { _meta: LEGACY_META }
  const headers = {
    accept: 'application/json, text/event-stream',
    'content-type': 'application/json',
  }
  const isAccepted = (body) =>
    [JSONRPCMessageSchema, ListToolsRequestSchema].every((schema) => schema.safeParse(body).success)
  await check(
    { jsonrpc: '2.0', id: 1, method: 'tools/list', params },
    headers,
    matchLegacyList,
    isAccepted,
  )
})
