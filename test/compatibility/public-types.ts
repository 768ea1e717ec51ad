import { readFileSync } from 'node:fs'
import { dirname, join } from 'node:path'

// The compiler prints declarations in one regular way: each statement begins in the first column.

const DECLARATION =
  /^(?:export )?(?:declare )?(?:abstract )?(?:interface|type|const|let|function|class|enum) (\w+)/
const LINK = /^(import|export) (?:type )?\{([^}]*)\}(?: from ['"](.+)['"])?/
const INLINE_IMPORT = /import\("(\.[^"]+)"\)\.(\w+)/g
/** An identifier, unless it is in quotes, follows a dot or names a member. */
const REFERENCE = /'[^'\n]*'|"[^"\n]*"|\.{3}|\.\w+|\w+\??(?:: |\()|(\w+)/g

const resolveFrom = (file, specifier) => join(dirname(file), specifier.replace(/\.[jt]s$/, '.d.ts'))

function readModule(file) {
  const module = { declared: new Map(), links: new Map(), exported: new Set() }
  for (const statement of readFileSync(file, 'utf8').split(/\n(?=[a-z])/)) {
    const [, keyword, list, from] = LINK.exec(statement) ?? []
    for (const [, name, alias = name] of list?.matchAll(/(?:type )?(\w+)(?: as (\w+))?/g) ?? []) {
      if (from?.startsWith('.')) module.links.set(alias, [resolveFrom(file, from), name])
      else if (!from && alias !== name) module.links.set(alias, [file, name])
      if (keyword === 'export') module.exported.add(alias)
    }
    const [, standard] = /^export default (\w+);/.exec(statement) ?? []
    if (standard) module.links.set('default', [file, standard])
    if (standard) module.exported.add('default')
    const [, name] = DECLARATION.exec(statement) ?? []
    if (name) {
      const text = statement.replace(/^(export )?(declare )?/, '').trim()
      module.declared.set(name, [...(module.declared.get(name) ?? []), text])
      if (statement.startsWith('export')) module.exported.add(name)
    } else if (statement.startsWith('export') && !keyword && !standard) {
      throw new Error(`${file} has an export that the snapshot cannot follow: ${statement}`)
    }
  }
  return module
}

/**
 * What these declaration files export, and the text of every declaration that an export reaches.
 * Neither names a file, so that moving code changes nothing.
 */
export function publicTypes(files: string[]) {
  const modules = new Map()
  const moduleOf = (file) => modules.get(file) ?? modules.set(file, readModule(file)).get(file)
  const reached = new Map()

  function reach(file, name) {
    const { declared, links } = moduleOf(file)
    if (links.has(name)) return reach(...links.get(name))
    const key = `${file} ${name}`
    if (!declared.has(name) || reached.has(key)) return reached.get(key)
    const text = declared.get(name).join('\n')
    const found = { name, text: text.replace(INLINE_IMPORT, '$2') }
    reached.set(key, found)
    for (const [, from, other] of text.matchAll(INLINE_IMPORT)) {
      reach(resolveFrom(file, from), other)
    }
    for (const [, other] of text.matchAll(REFERENCE)) if (other) reach(file, other)
    return found
  }

  const exports = files.map((file) =>
    [...moduleOf(file).exported].sort().map((name) => reach(file, name) ?? { name, text: name }),
  )
  const named = new Set(exports.flat())
  const others = [...reached.values()].filter((found) => !named.has(found))
  const order = ({ name, text }) => `${name} ${text}`
  return { exports, others: others.sort((a, b) => (order(a) < order(b) ? -1 : 1)) }
}
