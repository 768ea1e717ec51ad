import { expect, onTestFinished, test } from 'vitest'
import { startLines } from '../../../src/node/serve/messages.ts'
import { makeProject, slashFile } from '../../support/project.ts'

test('an application with an endpoint URL is told the command that clears it', async () => {
  const { root, remove } = makeProject({ 'commands/ping.ts': slashFile('ping') })
  onTestFinished(remove)
  const application = { id: '1', interactions_endpoint_url: 'https://bot.example.com/secret' }
  const version = { application, launch: { root, variables: {} } }
  const text = (await startLines({ version, storage: {} })).join('\n')
  expect(text).toContain('npx guildhand deploy --clear-endpoint')
  expect(text).not.toContain('/secret')
}, 60_000)
