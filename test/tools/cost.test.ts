import { expect, test } from 'vitest'
import { useMcpBot } from '../support/mcp.ts'

const bot = useMcpBot({ commands: 'test/tools/cost-fixtures' })

async function objectCalls() {
  const [{ text }] = await bot.call('object_calls')
  return JSON.parse(text)
}

// The free plan counts these, and docs/limits.md works from them.
test.each([
  ['list_roles', {}, ['shared', 'bot', 'bot']],
  [
    'send_message',
    { channel_id: 'general', content: 'Hi' },
    ['shared', 'bot', 'guild', 'bot', 'guild', 'bot'],
  ],
])('%s makes no more calls to objects than it must', async (name, input, expected) => {
  await bot.call(name, input)
  await objectCalls()
  await bot.call(name, input)
  // The first and the last are those of `object_calls` itself.
  expect((await objectCalls()).slice(1, -1)).toEqual(expected)
})
