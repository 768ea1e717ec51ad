import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { PermissionFlagsBits } from 'discord-api-types/v10'
import { afterAll, expect, test } from 'vitest'
import { permissionNames } from '../../../src/discord/permissions/flags.ts'
import { loadProject } from '../../../src/node/build/project.ts'
import { inviteLink, LEFT_OUT } from '../../../src/node/doctor/permissions.ts'
import { toolsOf } from '../../../src/node/doctor/uses.ts'
import { makeProject, ROOT, slashFile } from '../../support/project.ts'

const folder = makeProject({ 'commands/ping.ts': slashFile('ping') })
afterAll(folder.remove)
const project = await loadProject({ root: folder.root })

function asked(more) {
  const env = { DISCORD_APPLICATION_ID: '1'.repeat(18) }
  const link = new URL(inviteLink({ project, env, ...more }))
  return permissionNames(link.searchParams.get('permissions'))
}

/** A need that depends on a tool's input is code, so the code is searched for permissions' names. */
function namedIn(source) {
  return readdirSync(join(ROOT, source), { recursive: true, encoding: 'utf8' })
    .filter((file) => file.endsWith('.ts'))
    .flatMap((file) => readFileSync(join(ROOT, source, file), 'utf8').match(/(?<=')\w+(?=')/g))
    .filter((word) => Object.hasOwn(PermissionFlagsBits, word))
}

test('each permission that a tool declares or names is in the link, or left out on purpose', () => {
  const declared = toolsOf(project).flatMap(({ permissions = [] }) => permissions)
  const needed = new Set([...declared, ...namedIn('src/catalog'), ...namedIn('src/tools')])
  const link = asked({ hasMcp: true })
  expect([...needed].filter((name) => !link.includes(name)).sort()).toEqual(LEFT_OUT.toSorted())
  expect(link.filter((name) => !needed.has(name))).toEqual([])
})

test.each([
  ['lock_thread', 'ManageThreads'],
  ['delete_scheduled_event', 'ManageEvents'],
  ['delete_emoji', 'ManageGuildExpressions'],
  ['delete_channel', 'ManageChannels'],
  ['set_nickname', 'ManageNicknames'],
])('with MCP off, a command that calls %s gets %s', (tool, permission) => {
  const tools = toolsOf(project).filter(({ name }) => name === tool)
  expect(asked({ uses: { tools } })).toContain(permission)
  expect(asked({})).not.toContain(permission)
})
