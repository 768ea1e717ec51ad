import { mkdirSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { afterAll, expect, test } from 'vitest'
import { compile, installTypes } from '../compatibility/declarations.ts'
import { ROOT } from '../support/project.ts'
import { BLOCKS, parsePage, WORKER_GUIDE, workerGuideFiles } from './pages.ts'

// A fragment gets its context from a comment on the line before it, which a reader does not see:
//   <!-- given: import { job } from 'guildhand' -->     puts that code first
//   <!-- in a handler: declare const csv: string -->    does so too, and gives the block a `ctx`
// A block that starts with a path, such as `// src/catalog/x.ts`, may import as that file would.

const CONTEXT = /^(given|in a handler)(?::(.*))?$/
const IMPORT = /^import .*$/gm
const SOURCE_FILE = /^\/\/ ((?:src|commands)\/\S+)/
const UNCHECKED_LANGUAGES = ['ini', 'jsonl', 'sh', 'json', 'yaml', 'text', 'mermaid']

const project = installTypes()
afterAll(project.remove)

// The files of this guide import one another, and not the framework's.
for (const [file, code] of Object.entries(workerGuideFiles())) {
  mkdirSync(join(project.root, dirname(file)), { recursive: true })
  writeFileSync(join(project.root, file), code)
}

function withAbsoluteImports(code, page) {
  const root = page === WORKER_GUIDE ? project.root : ROOT
  const [, file] = SOURCE_FILE.exec(code) ?? []
  if (!file) return code
  const absolute = (_, path) => `from ${JSON.stringify(join(root, dirname(file), path))}`
  return code.replace(/from '(\.[^']+)'/g, absolute)
}

/** The block as a module, on the lines that it has in its page. */
function moduleOf({ path, line, comment, code }) {
  const [, kind, given = ''] = CONTEXT.exec(comment) ?? []
  const before = '\n'.repeat(line - 1)
  if (kind !== 'in a handler')
    return `${before}${withAbsoluteImports(code, path)}${given}\nexport {}`
  const opening = "export const handler = async (ctx: import('guildhand').Context) => {"
  const imports = code.match(IMPORT) ?? []
  return [`${opening}${before}${code.replace(IMPORT, '')}}`, given, ...imports].join('\n')
}

/** The compiler's complaints, each at its page and line. */
function typeErrors(blocks) {
  const files = blocks.map((block, index) => {
    writeFileSync(join(project.root, `block-${index}.ts`), moduleOf(block))
    return `block-${index}.ts`
  })
  const output = compile(project.root, {
    extends: join(ROOT, 'tsconfig.json'),
    // An example may leave a name unused, or a path without a result.
    compilerOptions: {
      paths: {},
      types: ['@cloudflare/workers-types', 'node', 'guildhand/files'],
      rewriteRelativeImportExtensions: false,
      allowImportingTsExtensions: true,
      noUnusedLocals: false,
      noUnusedParameters: false,
      noImplicitReturns: false,
    },
    include: files,
  })
  return output.replace(/^block-(\d+)\.ts\((\d+),\d+\)/gm, (_, n, at) => `${blocks[n].path}:${at}`)
}

test("every TypeScript block compiles against the package's declarations", () => {
  const blocks = BLOCKS.filter(({ language }) => language === 'ts')
  expect(blocks.length).toBeGreaterThan(20)
  expect(typeErrors(blocks)).toBe('')
})

test('no block escapes by the name of its language', () => {
  const known = ['ts', 'toml', ...UNCHECKED_LANGUAGES]
  const looksLikeCode = ({ code }) => /^(import|export|const|await) /m.test(code)
  const strays = BLOCKS.filter((block) =>
    block.language ? !known.includes(block.language) : looksLikeCode(block),
  )
  expect(strays.map(({ path, line }) => `${path}:${line}`)).toEqual([])
})

test('a wrong import, a wrong argument and a fragment without context are each reported', () => {
  const fenced = (code) => `\`\`\`ts\n${code}\n\`\`\`\n`
  const page = [
    fenced("import { slosh } from 'guildhand'"),
    `<!-- in a handler -->\n${fenced('await ctx.sleep(true)')}`,
    fenced("await ctx.sleep('1h')"),
  ]
  expect(typeErrors(parsePage('bad.md', page.join('')).blocks).match(/^bad\.md:\d+/gm)).toEqual([
    'bad.md:2',
    'bad.md:6',
    'bad.md:9',
  ])
})
