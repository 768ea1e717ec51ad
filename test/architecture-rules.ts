import { posix } from 'node:path'
import { parseAst } from 'vitest/node'

const TRANSPORTS = ['interactions', 'mcp', 'gateway', 'fxgp', 'recurring', 'operator']
/** The Worker's folders, top to bottom. A folder imports only those on later rows. */
const LAYERS = [
  ['index.ts', 'worker.ts'],
  ['routes.ts'],
  TRANSPORTS,
  ['ai'],
  ['handlers'],
  ['catalog'],
  ['tools'],
  ['replay'],
  ['store'],
  ['discord'],
  ['settings'],
  ['text'],
  ['words'],
  ['runtime'],
]
const BASICS = ['settings', 'text', 'words', 'runtime']
/**
 * The folders that run on Node, and what each may import beside `BASICS`. The simulator and the
 * sandbox judge what discord/ sends, so they share none of its code.
 */
const NODE_FOLDERS = {
  'node/build': ['handlers', 'tools', 'discord'],
  'node/change-sets': ['tools'],
  'node/deploy': ['node/doctor', 'node/serve', 'node/sandbox', 'node/build'],
  'node/data': ['node/operator', 'node/status', 'node/stdio', 'operator', 'store'],
  'node/doctor': ['node/serve', 'node/sandbox', 'node/build', 'mcp', 'ai', 'tools', 'discord'],
  'node/fxgp-relay': ['fxgp'],
  'node/init': ['node/build'],
  'node/mcp': [
    'node/serve',
    'node/doctor',
    'node/sandbox',
    'node/build',
    'node/operator',
    'operator',
    'node/status',
    'mcp',
    'gateway',
    'tools',
  ],
  'node/operator': ['node/stdio', 'node/sandbox', 'node/build', 'operator', 'mcp'],
  'node/playground': ['node/change-sets', 'node/sandbox', 'node/simulator', 'node/build', 'tools'],
  'node/rpc': [],
  'node/sandbox': ['node/simulator', 'node/build', 'node/serve'],
  'node/serve': ['node/doctor', 'node/sandbox', 'node/build'],
  'node/server': ['node/change-sets', 'node/stdio', 'node/sandbox', 'node/build'],
  'node/simulator': [],
  'node/status': [
    'node/operator',
    'node/sandbox',
    'operator',
    'interactions',
    'tools',
    'store',
    'discord',
  ],
  'node/stdio': ['node/mcp', 'node/serve', 'node/sandbox', 'node/build', 'mcp'],
  'node/testing': ['node/sandbox', 'node/simulator', 'tools', 'store'],
}

function* nodesIn(node) {
  if (typeof node !== 'object' || node === null) return
  yield node
  for (const child of Object.values(node)) yield* nodesIn(child)
}

/** In ESTree, only imports and re-exports have a `source`. A computed `import()` is skipped. */
function importsOf(file, text) {
  const program = parseAst(text, { lang: file.endsWith('.tsx') ? 'tsx' : 'ts' }, file)
  return [...nodesIn(program)]
    .filter(({ source }) => typeof source?.value === 'string')
    .map(({ type, importKind, exportKind, source: { value: name } }) => ({
      name,
      target: name.startsWith('.') ? posix.join(posix.dirname(file), name) : undefined,
      typeOnly: type === 'TSImportType' || (importKind ?? exportKind) === 'type',
      lazy: type === 'ImportExpression',
    }))
}

function folderOf(file) {
  const [top, folder, inner] = file.split('/')
  if (top !== 'src') return top
  return folder === 'node' ? `node/${inner}` : folder
}

const rowOf = (folder) => LAYERS.findIndex((row) => row.includes(folder))

function isAllowed(file, { name, target }) {
  const from = folderOf(file)
  if (from === 'scripts') return true
  if (from === 'commands') {
    return target ? folderOf(target) === 'commands' : /^(guildhand|zod)(\/|$)/.test(name)
  }
  if (!target) return !/^guildhand(\/|$)/.test(name)
  const to = folderOf(target)
  if (from === to) return true
  if (from in NODE_FOLDERS) return [...NODE_FOLDERS[from], ...BASICS].includes(to)
  return rowOf(to) > rowOf(from)
}

/** A cycle of type imports does no harm at run time, but it leaves a reader no place to start. */
function cyclesIn(graph) {
  const cycles = []
  const done = new Set()
  const visit = (file, trail) => {
    if (trail.includes(file)) {
      cycles.push(`cycle: ${[...trail.slice(trail.indexOf(file)), file].join(' > ')}`)
    } else if (!done.has(file)) {
      for (const { target } of graph.get(file) ?? []) {
        if (target) visit(target, [...trail, file])
      }
      done.add(file)
    }
  }
  for (const file of graph.keys()) visit(file, [])
  return cycles
}

function packagesOnHotPath(graph) {
  const found = []
  const reached = new Set(['src/index.ts'])
  for (const file of reached) {
    for (const { name, target, typeOnly, lazy } of graph.get(file) ?? []) {
      if (typeOnly || lazy) continue
      if (target) reached.add(target)
      else found.push(`${file} puts ${name} into every command`)
    }
  }
  return found
}

/** Every breach of the import rule in `sources`, which maps a path to its text. */
export function violations(sources) {
  const graph = new Map(
    Object.entries(sources).map(([file, text]) => [file, importsOf(file, text)]),
  )
  const breaches = [...graph].flatMap(([file, imports]) => {
    const folder = folderOf(file)
    if (file.startsWith('src/') && rowOf(folder) < 0 && !(folder in NODE_FOLDERS)) {
      return [`${file} is in no layer`]
    }
    return imports
      .filter((entry) => !isAllowed(file, entry))
      .map(({ name, target }) => `${file} may not import ${target ?? name}`)
  })
  return [...breaches, ...cyclesIn(graph), ...packagesOnHotPath(graph)]
}
