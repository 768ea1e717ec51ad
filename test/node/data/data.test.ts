import { createHash } from 'node:crypto'
import { readdirSync, readFileSync, statSync } from 'node:fs'
import { join } from 'node:path'
import { afterAll, beforeAll, expect, test } from 'vitest'
import { dataClient } from '../../../src/node/data/client.ts'
import { exportData } from '../../../src/node/data/export.ts'
import { importData } from '../../../src/node/data/import.ts'
import { openDataFile } from '../../../src/node/data/read-file.ts'
import { operatorClient } from '../../../src/node/operator/client.ts'
import { startSandbox } from '../../../src/node/sandbox/sandbox.ts'
import { IDS } from '../../../src/node/simulator/discord/ids.ts'
import { loadStorage, objectsIn, readJson } from '../../compatibility/archive.ts'
import { callTool, SAMPLES } from '../../compatibility/scene.ts'
import { TOKEN, useMcpBot } from '../../support/mcp.ts'
import { makeProject, ROOT, runCli } from '../../support/project.ts'

// One story, in order: a bot that began under 0.1.0 is used some more, and then moves to another.
const SAMPLE = join(SAMPLES, '0.1.0')
const held = readJson(join(SAMPLE, 'held.json'))
const MEMBER = `user:${IDS.users.member}`
const GUILD = `guild:${IDS.guild}`
/** Nobody in the simulated guild. There are more of them than one request takes. */
const outsiders = Array.from({ length: 55 }, (_, at) => String(1400000000000000000n + BigInt(at)))
const LARGE = `é"\\\u2028😀${'x'.repeat(60_000)}`

const commandsDir = join(import.meta.dirname, 'fixtures')
const target = useMcpBot({ commands: commandsDir })
const folder = makeProject({})
const pathOf = (name) => join(folder.root, name)
const textOf = (name) => readFileSync(pathOf(name), 'utf8')
let source: Awaited<ReturnType<typeof startSandbox>>
let snapshot_id: string

beforeAll(async () => {
  await loadStorage(SAMPLE, pathOf('storage'), 0)
  const variables = { MCP_AUTH_TOKEN: TOKEN, APPROVAL: 'off', SAFETY: undefined }
  const options = { config: '', offline: true, localVariables: false, persist: pathOf('storage') }
  source = await startSandbox({ root: ROOT, commandsDir, variables, ...options })
})
afterAll(async () => {
  await source?.close()
  folder.remove()
})

const tokenOf = (bot) => bot.discord.credentials.DISCORD_TOKEN
const cli = (bot, ...words) =>
  runCli(folder.root, ['data', ...words, '--url', bot.url], { DISCORD_TOKEN: tokenOf(bot) })
const askOf = (bot) => dataClient(operatorClient({ url: bot.url, discordToken: tokenOf(bot) }))

/** Runs a command's work in this process, and gives what it said. */
async function said(work) {
  const lines = []
  await work({ say: (line) => lines.push(line), progress() {} })
  return lines.join('\n')
}
const exported = (name, options, ask = askOf(source)) =>
  said((output) => exportData(ask, pathOf(name), { also: [], members: 0, ...options }, output))
const imported = async (name, options = {}, ask = askOf(target)) => {
  const file = await openDataFile(pathOf(name))
  return said((output) => importData(ask, file, options, output))
}

const rowsOf = (bot, store) =>
  Promise.all(
    ["entries WHERE space != 'imported-jobs'", 'jobs', 'receipts'].map((rows) =>
      bot.sql('Store', store, `SELECT * FROM ${rows}`),
    ),
  )

/** The same lines, with a trailer that fits them. */
function sealed(lines) {
  const body = lines.map((line) => `${line}\n`).join('')
  const sha256 = createHash('sha256').update(body).digest('hex')
  return `${body}${JSON.stringify({ end: true, stores: 1, rows: lines.length - 1, sha256 })}\n`
}

test('an export names the members whose stores of 0.1.0 it could not look for', async () => {
  source.discord.state.intents.delete('members')
  expect(await exported('no-intent', { members: 5000 })).toMatch(
    new RegExp(`The members of .*${IDS.guild}.* Server Members Intent`),
  )
  expect(textOf('no-intent')).toContain(GUILD)
  expect(textOf('no-intent')).not.toContain(`"${MEMBER}"`)
  source.discord.state.intents.add('members')
  expect(await exported('few', { members: 1 })).toMatch(/Members of .* past the limit of 1\./)
})

test('the next export goes on, and holds every row of the 0.1.0 sample', async () => {
  const report = await exported('sample', { members: 5000, also: ['user:5'] })
  expect(report).toContain('Nothing is stored under user:5')
  expect(report).toMatch(/missing for:\n {2}- Servers that the bot has left[^\n]*$/)
  const { trailer } = await openDataFile(pathOf('sample'))
  const stores = objectsIn(SAMPLE).filter(({ className }) => className === 'Store')
  const inserts = stores.flatMap(({ sql }) => sql.match(/^INSERT INTO (?!schema_version)/gm))
  expect(trailer).toMatchObject({ stores: stores.length, rows: inserts.length })
})

test('a store that was found, or is new, needs no search, and an erased one leaves the list', async () => {
  await callTool(source, 'put_keys', { users: [...outsiders, '7'], keys: 1, value: 'small' })
  await callTool(source, 'put_keys', { users: [outsiders[3]], keys: 20, value: LARGE })
  await callTool(source, 'put_keys', { users: ['7'], keys: 0, value: '' })
  await source.idle()
  const { names } = await askOf(source)('stores', {})
  expect(names).toEqual([GUILD, MEMBER, ...outsiders.map((id) => `user:${id}`)])
})

test('an export that fails leaves no file', async () => {
  let reads = 0
  const ask = askOf(source)
  const failing = (name, request) =>
    name === 'read' && ++reads === 2 ? Promise.reject(new Error('Gone')) : ask(name, request)
  await expect(exported('failed', {}, failing)).rejects.toThrow('Gone')
  expect(readdirSync(folder.root).filter((name) => name.startsWith('failed'))).toEqual([])
})

test('the command writes a private file, says what is left out, and replaces none unasked', async () => {
  snapshot_id = (await callTool(source, 'create_snapshot', {})).snapshot_id
  await callTool(source, 'break_job')
  await source.advance(12 * 3_600_000)
  const { code, stdout, stderr } = await cli(source, 'export', 'all')
  expect(code, stderr).toBe(0)
  expect(stdout).toMatch(/with 58 stores: .*1 job/)
  expect(stdout).toMatch(/Not in the file: \d+ waiting conversations?, 0 running batches, sign-ins/)
  expect(stderr).toMatch(/^Read \d+ of 58 stores/)
  if (process.platform !== 'win32') expect(statSync(pathOf('all')).mode & 0o777).toBe(0o600)
  expect((await cli(source, 'export', 'all')).stderr).toContain('FILE_EXISTS')
})

test.for([
  ['cut in a line', (text) => text.slice(0, text.length / 2), /is cut off/],
  ['cut after a line', (text) => text.slice(0, text.indexOf('{"end"')), /is cut off/],
  ['altered', (text) => text.replace('small', 'smell'), /has been changed/],
  ['without a line', (text) => text.replace(/\n.*/, ''), /has been changed/],
  ['damaged', (text) => text.replace('"table":"entries"', '"table":"x"'), /damaged at line 2/],
  ['doubled', (text) => text + text, /goes on after its end/],
  ['empty', () => '', /is empty/],
  ['something else', () => 'version: 1\n', /is not a file that/],
  ['newer', (text) => text.replace('"version":1', '"version":2'), /has format 2/],
])('a file that is %s is refused', async ([, change, problem]) => {
  folder.write('bad', change(textOf('all')))
  await expect(imported('bad')).rejects.toThrow(problem)
  expect(await target.objects('Store')).toEqual([])
})

test('an empty export does not replace a backup', async () => {
  const before = textOf('sample')
  await expect(exported('sample', {}, askOf(target))).rejects.toThrow(/stores nothing/)
  expect(textOf('sample')).toBe(before)
})

test('a copy with a byte order mark, CRLF or UTF-16 reads the same', async () => {
  const saved = `\ufeff${textOf('all').replaceAll('\n', '\r\n')}\r\n`
  for (const encoding of ['utf8', 'utf16le']) {
    folder.write('copy', Buffer.from(saved, encoding))
    expect((await openDataFile(pathOf('copy'))).trailer.stores).toBe(58)
  }
})

test("another application's file is named as that, and is imported only on request", async () => {
  const header = textOf('all').split('\n', 1)[0].replace(IDS.application, '42')
  folder.write('other', sealed([header]))
  await expect(imported('other')).rejects.toThrow(/from the Discord application 42/)
  expect(await imported('other', { otherApplication: true })).toContain('Imported nothing')
})

test('a conflict is shown, and then nothing is written', async () => {
  await target.call('put_keys', { users: [outsiders[0]], keys: 1, value: 'theirs' })
  const { code, stdout, stderr } = await cli(target, 'import', 'all')
  expect(stdout).toContain(`Different here: 1 key.\n  user:${outsiders[0]}: key "key 0"`)
  expect(stdout).toContain('its jobs will run in both places')
  expect([code, stderr]).toEqual([1, expect.stringMatching(/CONFLICT.*--keep.*--overwrite/)])
  expect(await imported('all', { overwrite: true, dryRun: true })).toContain('Nothing was written')
  expect((await target.call('read_store', { user: IDS.users.member })).stored).toEqual({})
})

test('an interrupted import says so, and the next one finishes it', async () => {
  let writes = 0
  const ask = askOf(target)
  const failing = (name, request) =>
    request.mode === 'keep' && ++writes === 2 ? Promise.reject(new Error()) : ask(name, request)
  await expect(imported('all', { keep: true }, failing)).rejects.toThrow(/stopped after [1-9]/)
  expect(await imported('all', { keep: true })).toMatch(/Here already.*Kept the bot's own 1 key/s)
  expect((await rowsOf(target, `user:${outsiders[0]}`))[0][0].value).toBe('"theirs"')
  const { code, stdout, stderr } = await cli(target, 'import', 'all', '--overwrite')
  expect(code, stderr).toBe(0)
  expect(stdout).toContain('Imported nothing.\nReplaced 1 key.')
})

test('every row has arrived as it was, and a second export has them all', async () => {
  const tables = "SELECT name FROM sqlite_master WHERE type = 'table' AND name NOT GLOB '_*'"
  const names = (await source.sql('Store', GUILD, tables)).map(({ name }) => name)
  expect(names.sort()).toEqual(['entries', 'jobs', 'receipts', 'schema_version'])
  for (const store of ['app', MEMBER, `user:${outsiders[3]}`]) {
    expect(await rowsOf(target, store)).toEqual(await rowsOf(source, store))
  }
  await target.idle()
  await exported('again', { members: undefined }, askOf(target))
  const rowLines = (name) => textOf(name).split('\n').slice(1, -2)
  const again = new Set(rowLines('again'))
  expect(rowLines('all').filter((line) => !again.has(line))).toEqual([])
})

test('values keep their types, an action is undone, and a snapshot restores', async () => {
  const { stored, meant, whose } = await target.call('read_store', { user: IDS.users.member })
  expect([stored, whose]).toEqual([meant, ['app', 'guild', 'user']])
  const role = () => target.discord.state.roles.get(IDS.roles.regulars)
  await target.call('edit_role', { role_id: role().id, name: 'Locals' })
  await target.call('undo_action', { action_id: held.action_id })
  expect(role().name).toBe('Regulars')
  await target.call('edit_role', { role_id: role().id, name: 'Vandals' })
  await target.call('restore_snapshot', { snapshot_id })
  expect(role().name).toBe('Regulars')
})

test('a failed job shows in the status of the new bot', async () => {
  const words = ['status', '--url', target.url]
  const { stdout } = await runCli(folder.root, words, { DISCORD_TOKEN: tokenOf(target) })
  expect(stdout).toContain('It always fails')
})

test('an imported job fires at its time, and importing again does not repeat it', async () => {
  const rings = () =>
    [...target.discord.state.messages.values()].filter(({ content }) => content.startsWith('ring:'))
  // The sample's job is decades away, and the note that it was imported lasts 30 days.
  await target.sql('Store', GUILD, 'DELETE FROM jobs')
  await target.advance(Date.parse(held.savedAt) - target.now())
  expect(await imported('all', { keep: true, jobs: false })).not.toContain('job')
  expect(await imported('all', { keep: true })).toContain('Imported 1 job.')
  await target.advance(20 * 60_000)
  expect(rings()).toEqual([])
  await target.advance(10 * 60_000)
  expect(rings().map(({ content }) => content)).toEqual(['ring: 1000, user'])
  expect(await imported('all', { keep: true })).toContain('Imported nothing.')
  await target.idle()
  expect(rings()).toHaveLength(1)
})
