import { parse } from 'discord-markdown-parser'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { escapeMarkdown, truncate } from '../../src/discord/markdown.ts'

test.each([
  ['abc', 3, 'abc'],
  ['abc', 2, 'a…'],
  ['a😀b', 3, 'a…'],
  ['abc', 1, '…'],
  ['abc', 0, ''],
  ['abc', -1, ''],
])('%s cut to %i is "%s"', (text, max, expected) => {
  expect(truncate(text, max)).toBe(expected)
})

const ID = '123456789012345678'
const EMOJI = `<a:red_panda_:${ID}>`
const TIME = '<t:1800000000:R>'
const LINKS = [
  'https://example.com/wiki/Red_panda',
  'https://example.com/~a/__main__.html?b[]=1|2&c=*x#top',
  'http://example.com/abc_',
]

/** What a reader sees of each kind of node that may be left. Any other kind is formatting. */
const SHOWN = {
  text: ({ content }) => content,
  br: () => '\n',
  twemoji: ({ name }) => name,
  url: ({ target }) => target,
  autolink: ({ target }) => target,
  emoji: ({ animated, name, id }) => `<${animated ? 'a' : ''}:${name}:${id}>`,
  timestamp: ({ timestamp, format }) => `<t:${timestamp}${format ? `:${format}` : ''}>`,
}
const nodesOf = (markdown) => parse(markdown, 'extended')
const shown = (nodes) => nodes.map((node) => SHOWN[node.type]?.(node) ?? `(${node.type})`).join('')
const targets = (text) => nodesOf(escapeMarkdown(text)).flatMap(({ target }) => target ?? [])

test.each([...LINKS, EMOJI, TIME, 'https://example.com/a_(b).', '#️⃣ one'])(
  '%s stays as it is',
  (text) => expect(escapeMarkdown(`${text} ok`)).toBe(`${text} ok`),
)

test.each([
  ['**https://a.example/b_c**', ['https://a.example/b_c']],
  ['_https://a.example/b_c_', ['https://a.example/b_c']],
  ['<https://a.example/b_c>', ['https://a.example/b_c']],
  ['||https://a.example/b_(c)||', ['https://a.example/b_(c)']],
  [`https://a.example/b_c<@${ID}>`, ['https://a.example/b_c']],
  ['[bank](https://a.example/b_c)', ['https://a.example/b_c']],
  ['https://a.example/@heron/@here/b**c', ['https://a.example/@heron/%40here/b%2A%2Ac']],
  ['https://discord.com@a.example/', []],
  [truncate('https://discord.com.a.example', 20), []],
])('%s links to %j', (text, expected) => expect(targets(text)).toEqual(expected))

const MARKS = [
  '*',
  '**',
  '_',
  '__',
  '~',
  '~~',
  '|',
  '||',
  '`',
  '```',
  '\\',
  '[',
  ']',
  '](',
  '(',
  ')',
]
const STARTS = [
  '\n',
  ' ',
  '# ',
  '-# ',
  '- ',
  '> ',
  '>>> ',
  '1. ',
  '<',
  '>',
  'https://',
  'a',
  '.',
  ':',
]
const PINGS = ['@', '@everyone', '@here', `<@${ID}>`, `<@&${ID}>`, `<#${ID}>`, `</ban:${ID}>`]
const anyText = fc
  .array(fc.constantFrom(...MARKS, ...STARTS, ...PINGS, ...LINKS, EMOJI, TIME), { maxLength: 12 })
  .map((pieces) => pieces.join(''))

test('any text shows as it was written, alone and inside our own bold', () => {
  const property = fc.property(anyText, (text) => {
    const escaped = escapeMarkdown(text)
    const asWritten = (nodes) => decodeURIComponent(shown(nodes)).replaceAll('\u200B', '')
    expect(asWritten(nodesOf(escaped))).toBe(text)
    expect(escaped).not.toMatch(/@everyone|@here|<@&?\d+>/)
    expect(escaped.length).toBeLessThanOrEqual(2 * text.length)
    const [bold, ...rest] = nodesOf(`**:${escaped}** end`)
    expect([bold.type, asWritten(bold.content), shown(rest)]).toEqual([
      'strong',
      `:${text}`,
      ' end',
    ])
  })
  fc.assert(property, { seed: 18, numRuns: 3000 })
})

test('a link, an emoji and a timestamp work whatever words stand around them', () => {
  const property = fc.property(
    anyText,
    fc.constantFrom(...LINKS),
    anyText,
    (before, link, after) => {
      const nodes = nodesOf(escapeMarkdown(`${before} ${link} ${after}${EMOJI}${before}${TIME}`))
      expect(nodes.map(({ target }) => target)).toContain(link)
      expect(nodes.map(({ type }) => type)).toEqual(expect.arrayContaining(['emoji', 'timestamp']))
    },
  )
  fc.assert(property, { seed: 18, numRuns: 500 })
})
