import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { read } from '../../ai/models/site.ts'
import { ROOT } from '../../support/project.ts'

const FIELDS = {
  url: '"https://models.example/v1"',
  model: '"m"',
  api_key_env: '"MY_KEY"',
  max_tokens: '100',
}
function provider(fields = {}, name = 'mine') {
  const lines = Object.entries({ ...FIELDS, ...fields }).filter(([, value]) => value !== undefined)
  return `[ai.providers.${name}]\n${lines.map(([key, value]) => `${key} = ${value}\n`).join('')}`
}

test('with no [ai] section, the default providers, routing and limits hold', () => {
  const { ai, problems, warnings } = read('')
  expect([...problems, ...warnings]).toEqual([])
  const rows = Object.entries(ai.providers).map(([name, p]) =>
    [
      name,
      p.model,
      p.apiKeyEnv,
      p.maxTokens,
      p.timeoutSecs,
      p.supportsVision,
      p.supportsTools,
      p.isReasoner,
    ].join(' '),
  )
  expect(rows).toEqual([
    'deepseek_chat deepseek-flash DEEPSEEK_API_KEY 8192 30 false true false',
    'deepseek_reasoner deepseek-v4-pro DEEPSEEK_API_KEY 65536 300 false false true',
    'gemini_flash gemini-3.8-flash GEMINI_API_KEY 16384 30 true true false',
    'grok grok-4.3 GROK_API_KEY 16384 30 false true false',
  ])
  expect(ai.routing).toEqual({
    chat: 'deepseek_chat',
    vision: 'gemini_flash',
    reasoner: 'deepseek_reasoner',
  })
  expect(ai.limits).toEqual({ userDaily: 25, guildDaily: 200, rounds: 8 })
})

test("a table with a default's name replaces it whole, and leaves the others", () => {
  const { ai, warnings } = read(provider({ model: '" m "' }, 'gemini_flash'))
  expect(ai.providers.gemini_flash).toMatchObject({
    model: 'm',
    supportsVision: false,
    authScheme: 'Bearer ',
  })
  expect(Object.keys(ai.providers)).toHaveLength(4)
  expect(warnings).toEqual([expect.stringMatching(/ai\.routing\.vision: .*supports_vision/)])
})

test('routing is not merged with the default', () => {
  expect(read(`${provider()}[ai.routing]\nchat = "mine"`).ai.routing).toEqual({ chat: 'mine' })
})

test("the default reasoner's off-switch needs no chat", () => {
  const { ai, problems, warnings } = read('[ai.routing]\nreasoner = "deepseek_chat"')
  expect(problems).toEqual([])
  expect(ai.routing).toEqual({
    chat: 'deepseek_chat',
    vision: 'gemini_flash',
    reasoner: 'deepseek_chat',
  })
  expect(warnings).toEqual([])
})

test('any other reasoner without is_reasoner is warned of', () => {
  const { warnings } = read('[ai.routing]\nchat = "deepseek_chat"\nreasoner = "grok"')
  expect(warnings).toEqual([expect.stringMatching(/ai\.routing\.reasoner: .*is_reasoner/)])
})

test('0 forbids, and false lifts a limit', () => {
  const { ai } = read('[ai.limits]\nuser_daily = 0\nguild_daily = false')
  expect(ai.limits).toEqual({ userDaily: 0, guildDaily: null, rounds: 8 })
})

test('plain http is warned of, except on loopback', () => {
  expect(read(provider({ url: '"http://models.example"' })).warnings).toEqual([
    expect.stringContaining('mine.url'),
  ])
  expect(read(provider({ url: '"http://localhost:1/v1"' })).warnings).toEqual([])
})

test.each([
  ['ai.routing.chat: is missing', '[ai.routing]'],
  ['ai.routing.chat: is missing', '[ai.routing]\nreasoner = "deepseek_reasoner"'],
  ['ai.routing.chat: "grk" is not a provider. Did you mean "grok"?', '[ai.routing]\nchat = "grk"'],
  ['ai.routing.chat: "toString" is not a provider', '[ai.routing]\nchat = "toString"'],
  ['Write "gemini_flash"', '[ai.routing]\nchat = "gemini"'],
  ['ai.routing.vision: "x"', '[ai.routing]\nchat = "grok"\nvision = "x"'],
  ['ai.routing.reasoner: must be', '[ai.routing]\nchat = "grok"\nreasoner = 1'],
  ['ai.providers.my model: is not a usable name', provider({}, '"my model"')],
  ['[ai.providers."gpt-4.1"]', provider({}, 'gpt-4.1')],
  ...Object.keys(FIELDS).map((key) => [`mine.${key}: is missing`, provider({ [key]: undefined })]),
  ['mine.url: must be', `${provider({ url: '"models.example"' })}[ai.routing]\nchat = "mine"`],
  ['mine.max_tokens: must be', provider({ max_tokens: '"8192"' })],
  ['mine.timeout_secs: must be', provider({ timeout_secs: 0 })],
  ['mine.spec: "antropic"', provider({ spec: '"antropic"' })],
  ['Did you mean "supports_vision"?', provider({ support_vision: true })],
  ['mine.auth_header: must be', provider({ auth_header: '""' })],
  ['mine.headers.x: must be printable', provider({ headers: '{ x = "a\\nb" }' })],
  ['ai.fallback.on_censored: must be a list', '[ai.fallback]\non_censored = "grok"'],
  ['ai.limits.user_daily: must be', '[ai.limits]\nuser_daily = true'],
  ['ai.limits.rounds: must be', '[ai.limits]\nrounds = 0'],
  ['ai.providers: must be a table', '[[ai.providers]]'],
  ['ai: must be', 'ai = true'],
])('the build stops with: %s', (message, text) => {
  expect(read(text).problems).toEqual([expect.stringContaining(message)])
})

test.each(['sk-abc123', `gsk_${'aB3'.repeat(12)}`])(
  'a key in place of its variable is refused, and not repeated',
  (key) => {
    const { problems } = read(provider({ api_key_env: `"${key}"` }))
    expect(problems).toEqual([expect.stringContaining('mine.api_key_env')])
    expect(problems[0]).not.toContain(key)
  },
)

test('the examples in the docs and config.example.toml build', () => {
  const text = (path) => readFileSync(join(ROOT, path), 'utf8')
  const examples = [...text('docs/ai-providers.md').matchAll(/```toml\n(.*?)```/gs)].map(
    ([, toml]) => toml,
  )
  expect(examples.length).toBeGreaterThan(3)
  for (const example of [...examples, text('config.example.toml')])
    expect(read(example).problems).toEqual([])
})
