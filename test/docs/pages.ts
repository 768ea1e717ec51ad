import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { ROOT } from '../support/project.ts'

/** A fenced block, with the HTML comment that stands just before it. */
const BLOCK = /^(?: *<!-- ([^\n]*) -->\n+)?( *)(`{3,}|~{3,}) *(\w*)[^\n]*\n(.*?)^ *\3 *$/gms

export function parsePage(path, text) {
  const blocks = [...text.matchAll(BLOCK)].map((match) => {
    const [whole, comment = '', indent, , language, code] = match
    const end = text.slice(0, match.index + whole.length).split('\n').length
    return {
      path,
      /** Of its first line of code. */
      line: end - code.split('\n').length + 1,
      language: language.toLowerCase(),
      comment,
      code: code.replace(new RegExp(`^${indent}`, 'gm'), ''),
    }
  })
  return { path, blocks, prose: text.replace(BLOCK, '') }
}

const docs = readdirSync(join(ROOT, 'docs')).filter((file) => file.endsWith('.md'))

export const PAGES = ['README.md', ...docs.map((file) => `docs/${file}`)].map((path) =>
  parsePage(path, readFileSync(join(ROOT, path), 'utf8').replaceAll('\r\n', '\n')),
)

export const BLOCKS = PAGES.flatMap(({ blocks }) => blocks)
