import { resolve } from 'node:path'
import { DURABLE_OBJECTS } from '../config/bindings.ts'
import { isCommand, summarize } from './command-json.ts'
import { ownFile } from './esbuild-setup.ts'
import type { Found, Project } from './project.ts'

const literal = JSON.stringify

/** The source of the Worker's entry, which hands the project's files to `createWorker`. */
export function entrySource({ root, declarations }: Project): string {
  const loader = ({ file, exportName }: Found) =>
    `() => import(${literal(resolve(root, file))}).then((file) => file[${literal(exportName)}])`
  const isListener = ({ value }: Found) => value.kind === 'listener'

  const handlers = declarations
    .filter((found) => !isListener(found))
    .map((found) => `${literal(`${found.value.kind}:${found.name}`)}: ${loader(found)}`)
  const listeners = [...Map.groupBy(declarations.filter(isListener), ({ name }) => name)].map(
    ([event, group]) => `${literal(event)}: [${group.map(loader).join(', ')}]`,
  )
  const summaries = declarations.flatMap(({ value }) => (isCommand(value) ? summarize(value) : []))

  return `import { createWorker } from ${literal(ownFile('src/worker'))}
const worker = createWorker({
  handlers: { ${handlers.join(',\n')} },
  listeners: { __proto__: null, ${listeners.join(',\n')} },
  commands: () => ${literal(summaries)},
})
export default worker.handler
export const { ${Object.values(DURABLE_OBJECTS).join(', ')} } = worker.objects
`
}
