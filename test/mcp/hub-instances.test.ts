import { expect, test, vi } from 'vitest'
import { readInstances } from '../../src/mcp/hub/instances.ts'

// Only `self` needs the runtime, and hub.test.ts runs that in workerd.
vi.mock('cloudflare:workers', () => ({ exports: {} }))

const MCP_AUTH_TOKEN = 'h'.repeat(32)
const read = (INSTANCES, more = {}) => readInstances({ MCP_AUTH_TOKEN, INSTANCES, ...more })

test('a list reads the same with quotes, spaces and line breaks', () => {
  const list = '\uFEFF" a = https://a.example.com/ ,\r\nmy-bot=https://example.com/b/mcp/, "'
  expect(read(list, { INSTANCE_TOKEN_MY_BOT: ' own\n' })).toMatchObject([
    { name: 'a', url: 'https://a.example.com/mcp', token: MCP_AUTH_TOKEN },
    { name: 'my-bot', url: 'https://example.com/b/mcp', token: 'own' },
  ])
})

test.each([
  [undefined, 'off until INSTANCES is set'],
  ['https://a.example.com', 'entry 1 is not name=target'],
  ['a=https://a.example.com,b=', 'entry 2 is not name=target'],
  ['a=a.example.com', 'not a URL'],
  ['a=http://a.example.com', 'must start with https://'],
  ['a=https://me:secret@a.example.com', 'name or password'],
  ['a=https://a.example.com/mcp?readonly=1', 'has a query'],
  ['a=https://a.example.com/hub/mcp', 'is a hub'],
  ['a=MISSING', 'names no service binding'],
  ['a=MCP_AUTH_TOKEN', 'names no service binding'],
  ['a-b=https://a.example.com,A_B=https://b.example.com', 'there twice'],
  ['a=self,'.repeat(21), 'over 20'],
])('%s is refused', (list, message) => {
  expect(() => read(list)).toThrow(message)
})
