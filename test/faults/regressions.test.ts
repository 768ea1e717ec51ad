import { beforeAll, expect, test } from 'vitest'
import { controls, messageSaying, press, storedSessions } from '../support/conversation.ts'
import { shown } from '../support/interactions.ts'
import { useMcpBot } from '../support/mcp.ts'

// One fault each, at the moment at which it once did harm.

const bot = useMcpBot({ commands: 'test/faults/fixtures', variables: { APPROVAL: undefined } })
const FOLLOW_UP = 'POST /webhooks/{webhook_id}/{webhook_token}'
const CAN_ELICIT = { 'io.modelcontextprotocol/clientCapabilities': { elicitation: {} } }
const HELD = { with: { delayMs: 60_000 } }
const BROKEN = { with: { status: 502, html: true } }

const saying =
  (start) =>
  ({ body }) =>
    body?.content?.startsWith(start)
const startsWith = (text) => expect.stringMatching(new RegExp(`^${text}`))

async function answerModal(key) {
  const opened = await bot.discord.run('open', { options: { key } })
  return bot.discord.submit(opened, { word: 'tea' })
}

/** Holds the next such request up, and resolves once it has come. */
function hold(isWanted, afterApplying = false) {
  const { promise, resolve } = Promise.withResolvers()
  const match = (request) => isWanted(request) && (resolve(request) ?? true)
  bot.discord.fail({ match, ...HELD, afterApplying })
  return promise
}

beforeAll(() => bot.discord.run('send', { options: { key: 'warm' } }))

test('a question that Discord dropped is shown again', async () => {
  bot.discord.fail({ match: saying('dropped sure?'), ...BROKEN })
  await answerModal('dropped')
  await press(bot, await messageSaying(bot, /^dropped sure\?/), 'Yes')
  await messageSaying(bot, /^dropped ended tea true 3/)
})

test('an answer counts, though Discord never confirmed its question', async () => {
  bot.discord.fail({ match: saying('shown sure?'), with: 'reset', afterApplying: true })
  const submitted = await answerModal('shown')
  await messageSaying(bot, /^shown sure\?/)
  await press(bot, submitted.messages[1], 'No')
  await messageSaying(bot, /^shown ended tea false 3/)
})

test('a failure notice that Discord dropped is sent again, and gives the cause', async () => {
  bot.discord.fail({ match: FOLLOW_UP, ...BROKEN, times: 2 })
  const exchange = await bot.discord.run('chatter', { options: { key: 'twice' } })
  await expect
    .poll(() => shown(exchange))
    .toEqual(['twice one', startsWith('🔒 It is not certain')])
})

test('a follow-up that is answered with a page, not a message, is not known to have gone', async () => {
  bot.discord.fail({ match: saying('page two'), with: { status: 200, html: true } })
  const exchange = await bot.discord.run('chatter', { options: { key: 'page' } })
  await expect.poll(() => shown(exchange)).toEqual(['page one', startsWith('🔒 It is not certain')])
})

test('a failure in an outage is told when that is over, and never as "Done."', async () => {
  const isEdit = ({ method, body }) => method === 'PATCH' && body.content !== 'Done.'
  const mend = bot.discord.fail({ match: isEdit, ...BROKEN, times: Infinity })
  const exchange = await bot.discord.run('upload', { options: { key: 'outage' } })
  await bot.idle(40_000)
  mend()
  await bot.advance(15_000)
  await expect.poll(() => shown(exchange)).toEqual([startsWith('🔒 It is not certain')])
  await expect.poll(() => storedSessions(bot)).toEqual([])
})

test('an edit that has to be sent anew is sent once, though a crash repeats it', async () => {
  await bot.discord.run('revise', { options: { key: 'late' } })
  await bot.idle()
  const sending = hold(saying('late two'), true)
  await bot.advance(3_599_000)
  await sending
  await bot.restart()
  await bot.advance(15_000)
  await expect.poll(() => storedSessions(bot)).toEqual([])
  const texts = [...bot.discord.state.messages.values()].map(({ content }) => content)
  expect(texts.filter((text) => text === 'late two')).toHaveLength(1)
})

function newTarget() {
  const { id, channel_id } = bot.discord.say('Delete me')
  return { channel_id, message_id: id }
}
const deleting =
  ({ message_id }) =>
  ({ method, path }) =>
    method === 'DELETE' && path.endsWith(message_id)
const openCard = () =>
  [...bot.discord.state.messages.values()].findLast(
    ({ embeds }) => embeds[0]?.title === 'Approval needed',
  )
const approve = (card) => press(bot, card, controls(card)[0].label, { as: 'owner' })

test('an approved call that a crash cut off ends as unknown, and does not run for ever', async () => {
  const args = newTarget()
  const { approval_id } = await bot.call('delete_message', args)
  const deletion = hold(deleting(args), true)
  await approve(openCard())
  await deletion
  await bot.restart()
  await bot.advance(15_000)
  await expect
    .poll(() => bot.call('get_approval', { approval_id }))
    .toMatchObject({ status: 'failed', error: startsWith('OUTCOME_UNKNOWN') })
  await bot.idle()
})

test('a card is shown, though a crash cut off the request that was to show it', async () => {
  const posting = hold(({ method, body }) => method === 'POST' && body?.embeds)
  const cutOff = bot.call('delete_message', newTarget()).catch(() => {})
  await posting
  await bot.restart()
  await cutOff
  const asking = bot.call('delete_message', newTarget())
  await bot.advance(20_000)
  await asking
  await expect.poll(() => controls(openCard() ?? {})[0]?.label).toBe('Approve all 2')
})

/** Approves a deletion, and kills workerd as Discord gets it. Gives a function that approves again. */
async function crashWhileDeleting(target, afterApplying) {
  const call = { name: 'delete_message', arguments: target, _meta: CAN_ELICIT }
  const { requestState, inputRequests } = (await bot.rpc('tools/call', call)).result
  const yes = { action: 'accept', content: { confirm: true } }
  const inputResponses = { [Object.keys(inputRequests)[0]]: yes }
  const agree = () => bot.rpc('tools/call', { ...call, requestState, inputResponses })
  const deletion = hold(deleting(target), afterApplying)
  const cutOff = agree().catch(() => {})
  await deletion
  await bot.restart()
  await cutOff
  return agree
}

test('an elicited call that a crash cut off says so when it is sent again', async () => {
  const agree = await crashWhileDeleting(newTarget(), true)
  expect((await agree()).result.content[0].text).toMatch(/^OUTCOME_UNKNOWN/)
})

test('an elicited call is logged once, though a crash comes just after its log entry', async () => {
  const target = newTarget()
  const agree = await crashWhileDeleting(target, false)
  // No request marks that moment, so the journal is put back to what it held then.
  for (const id of await storedSessions(bot)) {
    await bot.sql('Session', id, "DELETE FROM journal WHERE key LIKE 'intent %'")
  }
  expect((await agree()).result.structuredContent.status).toBe('done')
  const query = "SELECT key FROM entries WHERE space = 'actions' AND instr(value, ?)"
  const guild = `guild:${bot.discord.ids.guild}`
  expect(await bot.sql('Store', guild, query, target.message_id)).toHaveLength(1)
})
