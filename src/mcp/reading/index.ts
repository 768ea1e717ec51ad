export { complete } from './complete.ts'
export { getPrompt, listPrompts } from './prompts.ts'
export { listResources, listResourceTemplates, readResource } from './resources.ts'
export { findChanged } from './watch.ts'
