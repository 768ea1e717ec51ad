import { mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { readToken } from '../../src/node/rpc/token-file.ts'
import { IDS } from '../../src/node/simulator/discord/ids.ts'
import { credentials } from '../fxgp/peers.ts'
import type { Bot } from '../support/bot.ts'
import { controls, messageSaying, pick, press } from '../support/conversation.ts'
import { shown } from '../support/interactions.ts'
import { TOKEN } from '../support/mcp.ts'
import { eventsIn } from '../support/mcp-session.ts'
import { type Model, startModel } from '../support/model.ts'
import { ROOT, runCli, temporaryProject, WRANGLER_TOML } from '../support/project.ts'
import { CLASSES, loadStorage, objectsIn, readJson } from './archive.ts'
import {
  askModel,
  CAN_ELICIT,
  callTool,
  FIXTURES,
  federate,
  inSession,
  ROLES_URI,
  register,
  requestToken,
  SAMPLES,
  startScene,
} from './scene.ts'

const MINUTE = 60_000
const VERSIONS = readdirSync(SAMPLES).sort((a, b) => a.localeCompare(b, 'en', { numeric: true }))
/** A release could not store what came after it. The next release's sample must hold these. */
const SPACES_ADDED_SINCE = {
  '0.1.0': [
    'action-steps',
    'cancelled-schedules',
    'cooldowns',
    'exports',
    'failed-jobs',
    'imported-jobs',
    'job-results',
    'recurring',
    'safety',
    'schedules',
    'searched',
    'snapshots',
    'stores',
    'work',
  ],
}

// The tests of one sample share a bot, and those that move its clock come last.
describe.each(VERSIONS)('what %s stored', (version) => {
  const folder = join(SAMPLES, version)
  /** What people and their clients held: IDs, handles and the sandbox's tokens. */
  const held = readJson(join(folder, 'held.json'))
  const snapshot = readJson(join(folder, 'discord.json')).value
  let storage: string
  let bot: Bot
  let model: Model

  beforeAll(async () => {
    storage = mkdtempSync(join(tmpdir(), 'guildhand-sample-'))
    const aheadMs = Date.parse(held.savedAt) - Date.now()
    await loadStorage(folder, storage, aheadMs)
    model = await startModel()
    bot = await startScene({ storage, aheadMs, model, snapshot })
  })
  afterAll(async () => {
    await Promise.all([bot?.close(), model?.close()])
    rmSync(storage, { recursive: true, force: true })
  })

  const messages = () => [...bot.discord.state.messages.values()]
  const texts = (start) => messages().flatMap(({ content }) => content.match(`^${start}.*`) ?? [])
  const says = (start, rest) => expect.poll(() => texts(start)).toEqual([`${start} ${rest}`])
  const readStore = () => callTool(bot, 'read_store', { user: IDS.users.member })
  const submit = (user, values) => bot.discord.submit(bot.discord.openModal(user), values)

  test("values of every kind come back, each in its owner's store", async () => {
    const { stored, meant, whose, brief, text } = await readStore()
    expect(stored?.bigint, text).toBe(`bigint ${2n ** 70n}`)
    expect([stored, whose, brief]).toEqual([meant, ['app', 'guild', 'user'], 'here'])
  })

  test('a posted button, a posted select and an open lasting modal work', async () => {
    const panel = await messageSaying(bot, /^Panel$/)
    await press(bot, panel, 'More')
    await says('pressed', '{"count":-1.5,"note":"a&b=%26:é","loud":true,"size":"m"}')
    await pick(bot, panel, ['mint'])
    await says('picked', 'mint')
    await submit(IDS.users.owner, { stars: '4' })
    await says('soup', 'got 4')
  })

  test('a conversation that waits on a modal finishes', async () => {
    const answers = { dish: 'soup', seats: '2', size: 'large', outside: true }
    await submit(IDS.users.moderator, { ...answers, host: [IDS.users.owner] })
    await says('form:', 'run 1, owner, {"dish":"soup","seats":2,"size":"large","outside":true}')
  })

  test('one that waits on a confirmation keeps its audience, and repeats no call', async () => {
    const question = await messageSaying(bot, /Go ahead/)
    await (await press(bot, question, 'No', { as: 'member' })).settled()
    await press(bot, question, 'Yes', { as: 'moderator' })
    await says('vote:', 'run 1, step 1, 404, true')
    expect(texts('vote ')).toEqual(['vote began', 'vote called a tool'])
  })

  test('an MCP call takes its next round', async () => {
    const inputResponses = { confirm: { action: 'accept', content: { confirm: true } } }
    const round = { _meta: CAN_ELICIT, requestState: held.requestState, inputResponses }
    const { replies } = await callTool(bot, 'tally', {}, round)
    expect(replies).toEqual([{ content: 'tally: run 1, true' }])
  })

  test('metrics go on counting, and a rate limit is still kept', async () => {
    const headers = { authorization: `Bearer ${TOKEN}` }
    const metrics = await (await fetch(`${bot.url}/metrics`, { headers })).text()
    expect(metrics).toMatch(/tool="edit_role".*} 1$/m)
    expect((await callTool(bot, 'create_role', { name: 'Late' })).text).toMatch(/^RATE_LIMITED/)
  })

  test('a logged action is undone, and an MCP session hears of it', async () => {
    const listed = await inSession(bot, held.session, { method: 'tools/list' })
    expect(await listed.text()).toContain('read_store')
    const stream = await inSession(bot, held.session)
    const heard = []
    const listening = (async () => {
      for await (const { method, params } of eventsIn(stream)) {
        heard.push([method, params.uri])
        if (params.uri === ROLES_URI) return
      }
    })()
    // A stream begins to watch a moment after it opens. News of something else shows that it has.
    const channel_id = IDS.channels.rules
    const params = { uri: `discord://channel/${channel_id}/messages` }
    await (await inSession(bot, held.session, { method: 'resources/subscribe', params })).text()
    const post = () => callTool(bot, 'send_message', { channel_id, content: 'Anyone there?' })
    await expect.poll(() => post().then(() => heard)).not.toEqual([])

    const role = () => bot.discord.state.roles.get(IDS.roles.regulars)
    role().name = 'Locals'
    await callTool(bot, 'undo_action', { action_id: held.action_id })
    expect(role().name).toBe('Regulars')
    await listening
    expect(heard.at(-1)).toEqual(['notifications/resources/updated', ROLES_URI])
  })

  test('an undo still notices what has changed since its action', async () => {
    const { target, action_id } = held.reaction
    await callTool(bot, 'remove_reaction', target)
    expect((await callTool(bot, 'undo_action', { action_id })).text).toMatch(/👍 was removed/)
  })

  test('a list of pending approvals runs', async () => {
    const card = messages().find(({ embeds }) => embeds[0]?.title?.startsWith('Approval'))
    const { label } = controls(card).find((button) => button.label.startsWith('Approve'))
    const click = await press(bot, card, label, { as: 'owner' })
    await expect.poll(() => shown(click)).toContain('🔒 2 done.')
    for (const approval_id of held.approvals) {
      expect((await callTool(bot, 'get_approval', { approval_id })).status).toBe('done')
    }
    expect(bot.discord.state.channels.has(IDS.channels.announcements)).toBe(false)
  })

  test('the AI remembers its last answer, and the question counts towards the limit', async () => {
    model.script({ text: 'Ochre.' })
    await askModel(bot, 'And another?')
    expect(JSON.stringify(model.requests[0].turns)).toMatch(/Name a colour.*Teal\..*And another/)
    expect(shown(await askModel(bot, 'One more?')).join()).toContain('daily limit of 2')
  })

  test('a sign-in works and can be refreshed, and its limits are still counted', async () => {
    const { client_id, access_token, refresh_token } = held.signIn
    const slowed = { channel_id: IDS.channels.voice, content: 'Another turn' }
    const refused = await callTool(bot, 'send_message', slowed, { token: access_token })
    expect(refused.text).toContain('slowmode')
    const form = { grant_type: 'refresh_token', client_id, refresh_token }
    const { access_token: token } = await (await requestToken(bot, form)).json()
    expect(token).toBeTypeOf('string')
    expect((await callTool(bot, 'list_guilds', {}, { token })).text).toContain('Sandbox')
    expect((await register(bot, {})).status).toBe(429)
  })

  test('an event that the Gateway had not finished is delivered, and counts once', async () => {
    await says('held:', 'run 1')
  })

  test("FXGP keeps a member's secret, a guest's ban and who wrote a message", async () => {
    const { fxid, secret, banned, message_id } = held.fxgp
    expect((await federate(bot, { fxid, secret })).user.kind).toBe('member')
    expect((await federate(bot, { fxid: banned })).inside.code).toBe('BANNED')
    async function deleteAsGuest(identity) {
      const guest = await federate(bot, { fxid: identity })
      return guest.ask('DELETE_MESSAGE', { channel_id: IDS.channels.general, message_id })
    }
    const other = (await credentials(bot, 'owner')).fxid
    expect((await deleteAsGuest(other)).code).toBe('MISSING_PERMISSION')
    expect((await deleteAsGuest(fxid)).status).toBeOneOf(['pending', 'done'])
  })

  test('a sleep ends, a job fires and a value expires, each at its time', async () => {
    const toMinute = (minute) => bot.advance(Date.parse(held.savedAt) + minute * MINUTE - bot.now())
    await toMinute(17)
    expect(texts('nap:')).toEqual([])
    await toMinute(22)
    await says('nap:', 'run 1, step 1, 404')
    expect(texts('ring:')).toEqual([])
    await toMinute(27)
    await says('ring:', '1000, user')
    expect((await readStore()).brief).toBe('here')
    await toMinute(32)
    expect((await readStore()).brief).toBe('expired')
  })

  test("`guildhand send` takes up the sandbox's saved messages and clock", async () => {
    const lead = Date.parse(held.savedAt) - Date.now()
    const panel = snapshot.messages.filter(({ content }) => content === 'Panel')
    const saved = readJson(join(folder, 'discord.json'))
    saved.value = { ...saved.value, messages: panel, conversations: [] }
    const root = temporaryProject({
      'wrangler.toml': WRANGLER_TOML,
      'commands/components.ts': readFileSync(join(FIXTURES, 'components.ts')),
      '.guildhand/state/discord.json': JSON.stringify(saved),
      '.guildhand/state/clock.json': JSON.stringify({ version: 1, value: lead }),
    })
    const { stdout, stderr } = await runCli(root, ['send', '--press', 'More'])
    expect(stdout, stderr).toContain('pressed {"count":-1.5')
    expect(stderr).toContain('ahead')
  })

  test("the desktop app's token is read", async () => {
    const token = await readToken(join(folder, 'rpc-token.json'))
    expect(token).toMatchObject({ access_token: 'access', refresh_token: 'refresh' })
  })
})

describe('the newest sample', () => {
  const objects = objectsIn(join(SAMPLES, VERSIONS.at(-1)))
  const sql = objects.map((object) => object.sql).join('\n')
  const source = readdirSync(join(ROOT, 'src'), { recursive: true })
    .filter((file) => file.endsWith('.ts'))
    .map((file) => readFileSync(join(ROOT, 'src', file), 'utf8'))
    .join('\n')
  const named = (pattern) => [...source.matchAll(pattern)].map(([, name]) => name)

  test('has an object of every class', () => {
    expect(new Set(objects.map(({ className }) => className))).toEqual(new Set(CLASSES))
  })

  test('has every table', () => {
    const tables = named(/CREATE TABLE (?:IF NOT EXISTS )?(\w+)/g)
    expect(tables).toContain('journal')
    expect(tables.filter((table) => !sql.includes(`CREATE TABLE ${table} `))).toEqual([])
  })

  test("has an entry in each of Guildhand's own spaces of the store", () => {
    const spaces = new Set([
      ...named(/(?:internalStore\(\w+, |(?<!columns: \{ )\bspace: )'([^']+)'/g),
      ...named(/const (?:\w+_)?SPACE = '([^']+)'/g),
      ...named(/const spaceOf = (.*)/g).flatMap((code) => code.match(/(?<=')[a-z-]+(?=')/g)),
    ])
    expect(spaces).toContain('actions')
    const lacking = [...spaces].filter((space) => !sql.includes(`INTO entries VALUES ('${space}'`))
    expect(lacking.sort()).toEqual(SPACES_ADDED_SINCE[VERSIONS.at(-1)] ?? [])
  })
})
