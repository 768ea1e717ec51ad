import { posix } from 'node:path'

const DOORS = ['interactions', 'mcp', 'gateway', 'fxgp']
/** Top to bottom. A folder imports only those on later rows. */
const LAYERS = [
  ['index.ts', 'fields', 'worker.ts'],
  ['routes.ts'],
  DOORS,
  ['ai'],
  ['command'],
  ['tools'],
  ['session'],
  ['discord'],
  ['config'],
]
/** Never in the Worker, with what each may import. The sandbox judges discord/, so shares none of it. */
const NODE_ONLY = {
  build: ['command', 'tools', 'discord', 'config'],
  sandbox: ['build', 'config'],
  testing: ['sandbox', 'tools', 'session', 'config'],
  rpc: ['config'],
}
const IMPORT =
  /^(?:import|export)\s+(type\s)?(?:[\w\s,*${}]+?\bfrom\s*)?'([^']+)'|\bimport\('([^']+)'\)/gm

function importsOf(file, source) {
  const code = source.replace(/^\s*(\/\/|\/?\*).*$/gm, '')
  return [...code.matchAll(IMPORT)].map(([, type, fixed, lazy]) => {
    const name = fixed ?? lazy
    const target = name.startsWith('.') ? posix.join(posix.dirname(file), name) : undefined
    return { name, target, typeOnly: Boolean(type), lazy: Boolean(lazy) }
  })
}

const folderOf = (file) => (file.startsWith('src/') ? file.split('/')[1] : file.split('/')[0])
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
  return from in NODE_ONLY ? NODE_ONLY[from].includes(to) : rowOf(to) > rowOf(from)
}

/** Type imports are erased, so only the others can make a cycle at run time. */
function cyclesIn(graph) {
  const cycles = []
  const done = new Set()
  const visit = (file, trail) => {
    if (trail.includes(file)) {
      cycles.push(`cycle: ${[...trail.slice(trail.indexOf(file)), file].join(' > ')}`)
    } else if (!done.has(file)) {
      for (const { target, typeOnly } of graph.get(file) ?? []) {
        if (target && !typeOnly) visit(target, [...trail, file])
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
    if (file.startsWith('src/') && rowOf(folder) < 0 && !(folder in NODE_ONLY)) {
      return [`${file} is in no layer`]
    }
    return imports
      .filter((entry) => !isAllowed(file, entry))
      .map(({ name, target }) => `${file} may not import ${target ?? name}`)
  })
  return [...breaches, ...cyclesIn(graph), ...packagesOnHotPath(graph)]
}
