import fc from 'fast-check'
import { describe, expect, test, vi } from 'vitest'
import * as z from 'zod'
import { parseInput, sortArguments } from '../../../src/tools/parse/arguments.ts'
import { ref } from '../../../src/tools/resolve/refs.ts'
import { BUILT_IN, seeded } from './fixture.ts'
import { SAMPLES } from './samples.ts'

vi.mock('cloudflare:workers', () => ({ DurableObject: class {} }))

const ID = '1310000000000000009'
// Nothing is looked up here, so any ID will do for what the fixture would have created.
const anyId = new Proxy({}, { get: (_, key) => (key === 'prompt' ? { title: 'Why?' } : ID) })
Object.setPrototypeOf(seeded, anyId)

const modules = import.meta.glob('../../../src/catalog/**/[a-z]*.ts', { eager: true })
const declared = Object.values(modules).flatMap((exported) => Object.values(exported))
const TOOLS = new Map(declared.filter((one) => one?.kind === 'tool').map((one) => [one.name, one]))

const schemaOf = (name) =>
  JSON.parse(BUILT_IN.find(({ entry }) => entry.name === name).entry.listing).inputSchema

/** The ways in which a model might give a value, going by the JSON Schema that it is shown. */
function asModelsGive(value, schema) {
  const orAsText = (ways) =>
    fc.oneof(
      ways,
      ways.map((way) => JSON.stringify(way)),
    )
  if (!schema?.type || value === undefined) return fc.constant(value)
  if (schema.type === 'array')
    return orAsText(fc.tuple(...value.map((item) => asModelsGive(item, schema.items))))
  if (schema.type === 'object') {
    const { properties = {}, required = [] } = schema
    const absent = Object.keys(properties).filter((key) => !required.includes(key))
    const blanks = absent.map((key) => [key, fc.constantFrom(undefined, null, '')])
    const given = Object.entries(value).map(([key, one]) => [
      key,
      asModelsGive(one, properties[key]),
    ])
    return orAsText(fc.record(Object.fromEntries([...blanks, ...given])))
  }
  if (schema.type !== 'string') return fc.constantFrom(value, String(value), ` ${value}`)
  return schema.enum
    ? fc.constantFrom(value, `${value}\u200B`, `\u00A0${value}`)
    : fc.constant(value)
}

/** A value for every parameter, since the samples leave most optional ones out. */
function filled(schema) {
  if (schema.enum) return schema.enum[0]
  if (schema.type === 'array') return [filled(schema.items ?? {})]
  if (schema.type !== 'object')
    return { integer: 7, number: 0.5, boolean: false }[schema.type] ?? '[1]'
  return Object.fromEntries(
    Object.entries(schema.properties ?? {}).map(([key, one]) => [key, filled(one)]),
  )
}

describe.each(SAMPLES)('$title', ({ tool: name, input }) => {
  test('means the same however a model gives it, and takes no ID as a number', async () => {
    const [tool, schema] = [TOOLS.get(name), schemaOf(name)]
    const sample = JSON.parse(JSON.stringify(input()))
    await parseInput(tool, sortArguments(tool, sample).own)
    for (const plain of [sample, filled(schema)]) {
      const expected = sortArguments(tool, plain)
      for (const given of fc.sample(asModelsGive(plain, schema), { seed: 18, numRuns: 8 }))
        expect(sortArguments(tool, given)).toEqual(expected)
    }

    const unquoted = JSON.stringify(sample).replace(/"(\d{17,20})"/, '$1')
    if (unquoted !== JSON.stringify(sample))
      expect(() => sortArguments(tool, unquoted)).toThrow('Put it in quotes')
  })
})

test('components, whose listed schema is open, are read at any depth too', async () => {
  const tool = TOOLS.get('send_message')
  const read = (components) =>
    parseInput(tool, sortArguments(tool, { channel_id: ID, components }).own)
  const texts = [{ type: 10, content: '1' }]
  const given = [
    { type: '17', spoiler: 'True', accent_color: '', components: JSON.stringify(texts) },
  ]
  expect(await read(JSON.stringify(given))).toEqual(
    await read([{ type: 17, spoiler: true, components: texts }]),
  )
})

describe("an author's tool", () => {
  const input = z.object({
    text: z.string(),
    count: z.number(),
    flag: z.boolean(),
    size: z.literal([1, 2]),
    mood: z.enum(['a b', 'a\u00A0b', 'null']),
    ids: z.array(ref.id()),
    pair: z.tuple([z.number(), z.string()]),
    scores: z.record(z.string(), z.number()),
    swap: z.object({ newText: z.string() }),
    extra: z.looseObject({}),
    yes: z.preprocess((given) => given === 'true', z.boolean()),
  })
  const tool = { name: 'own', risk: 'read', input: input.partial() }
  const read = async (given) => parseInput(tool, sortArguments(tool, given).own)

  test.each([
    [
      { text: '{"a":1}', count: '-1.5', size: '2' },
      { text: '{"a":1}', count: -1.5, size: 2 },
    ],
    [
      { text: ' ', count: ' ', flag: 'null', mood: 'null' },
      { text: ' ', mood: 'null' },
    ],
    [
      { pair: '["1","2"]', scores: '{"a":"1"}' },
      { pair: [1, '2'], scores: { a: 1 } },
    ],
    [
      { mood: 'a\u00A0b', ids: [`\u200E${ID}`] },
      { mood: 'a\u00A0b', ids: [ID] },
    ],
    [{ swap: { newText: '' } }, { swap: { newText: '' } }],
    [
      { extra: '{"a":null,"b":"1"}', yes: 'true' },
      { extra: { a: null, b: '1' }, yes: true },
    ],
  ])('reads %j', async (given, expected) => expect(await read(given)).toEqual(expected))

  test.each([
    [{ count: '1,000' }, 'expected number'],
    [{ count: '0x10' }, 'expected number'],
    [{ count: ID }, 'expected number'],
    [{ flag: 'no' }, 'expected boolean'],
    [{ text: 1.1 }, 'Put it in quotes'],
    [{ ids: '[123]' }, 'Put it in quotes'],
    [{ extra: `{"channel_id":${ID}}` }, 'Put it in quotes'],
    [{ ids: `["${ID}"` }, 'expected array'],
    [{ mood: 'a\u2009b' }, '"a b" or "a\\u00a0b"'],
    [{ swap: { newText: 'a', 'newText\u200B': 'b' } }, 'given twice'],
  ])('refuses %j', (given, reason) => expect(read(given)).rejects.toThrow(reason))
})
