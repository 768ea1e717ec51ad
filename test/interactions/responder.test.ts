import { describe, expect, test } from 'vitest'
import { useBot } from '../support/bot.ts'
import { isPrivate, loggedFailure, shown } from '../support/interactions.ts'

const bot = useBot({ commands: 'test/interactions/fixtures' })
const SLOW = 2400
const run = (script, { command = 'open', after } = {}) =>
  bot.discord.run(command, { options: after ? { script, after } : { script } })
const eventually = (exchange) => expect.poll(() => shown(exchange))

describe('replies', () => {
  test('nobody is pinged unless the author asks', async () => {
    const [quiet] = (await run('mentions')).messages
    expect([quiet.mention_everyone, quiet.mentions]).toEqual([false, []])
    expect((await run('ping')).messages[0].mentions).toHaveLength(1)
  })

  test('Components V2 gets its flag, and a poll is sent', async () => {
    expect((await run('v2')).messages[0].flags & 32768).toBe(32768)
    expect((await run('poll')).messages[0].poll.question.text).toBe('Tea?')
  })

  test('files go up after a defer, byte for byte', async () => {
    const exchange = await run('files', { command: 'closed' })
    await exchange.settled()
    expect(exchange.response).toEqual({ type: 5, data: { flags: 64 } })
    const [text, binary] = exchange.messages[0].attachments
    expect([text.description, await (await fetch(text.url)).text()]).toEqual(['Words', 'één'])
    expect([...(await (await fetch(binary.url)).bytes())]).toEqual([0, 255])
  })

  test('later replies are follow-ups, and edits reach the right one without pinging', async () => {
    const exchange = await run('sequence')
    await eventually(exchange).toEqual([
      `<@${bot.discord.ids.users.member}> first`,
      'second',
      '🔒 third',
    ])
    expect(exchange.messages[0].mentions).toEqual([])
  })

  test('replies made at once keep their order', async () => {
    await eventually(await run('together')).toEqual(['A', 'b', 'c'])
  })

  test('text returned at once still comes after a reply that was not awaited', async () => {
    await eventually(await bot.discord.run('hasty')).toEqual(['first', 'second'])
  })

  test('an edit can turn text into Components V2', async () => {
    const exchange = await run('convert')
    await expect
      .poll(() => exchange.messages[0])
      .toMatchObject({ content: '', components: [{ content: 'rich' }] })
  })

  test('a handler that says nothing is still answered', async () => {
    expect(shown(await run('silent'))).toEqual(['🔒 Done.'])
  })

  test.each([
    ['long', /content.*2,?000/],
    ['title', /embeds\[0\]\.title.*256/],
    ['typo', /contents is not a field/],
    ['hide', /cannot make a public reply ephemeral/],
  ])('the %s reply is caught before Discord sees it', async (script, reason) => {
    const exchange = await run(script)
    expect((await loggedFailure(bot, exchange)).error.message).toMatch(reason)
    expect(JSON.stringify(exchange.history)).not.toContain('for you')
  })

  test("a thrown error's text is for the log alone, and secrets are not even there", async () => {
    const thrown = await run('throws')
    expect((await loggedFailure(bot, thrown)).error.message).toBe('the secret plan')
    expect(shown(thrown)[0]).not.toContain('secret plan')
    expect((await loggedFailure(bot, await run('leaks'))).error.message).toBe(
      '[redacted] [redacted]',
    )
  })
})

describe.concurrent('slow handlers', () => {
  test.for([
    ['open', 'text', undefined, 'text'],
    ['closed', 'text', { flags: 64 }, '🔒 text'],
    ['closed', 'public', { flags: 64 }, 'for all'],
    ['open', 'private', undefined, '🔒 for you'],
    ['open', 'flagged', undefined, '🔒 for you'],
    ['open', 'silent', undefined, 'Done.'],
  ])(
    '/%s with a %s reply is deferred as declared',
    async ([command, script, data, text], { expect }) => {
      const exchange = await run(script, { command, after: SLOW })
      expect(exchange.response).toEqual({ type: 5, data })
      await expect.poll(() => shown(exchange)).toEqual([text])
      const everPublic = exchange.history.filter((message) => !isPrivate(message))
      expect(JSON.stringify(everPublic)).not.toContain('for you')
    },
  )

  test('one that nears 30 s says so, unless it is declared long', async ({ expect }) => {
    const slowly = (command) => run('text', { command, after: 31_000 })
    const [plain, long] = await Promise.all([slowly('open'), slowly('patient')])
    await expect.poll(() => shown(long), { timeout: 45_000 }).toEqual(['text'])
    expect(shown(plain)[0]).toMatch(/^🔒 This is taking longer/)
  })

  test('a failure after a public defer is private', async ({ expect }) => {
    const exchange = await run('throws', { after: SLOW })
    await expect
      .poll(() => shown(exchange))
      .toEqual([expect.stringMatching(/^🔒 Something went wrong/)])
  })

  test('handlers that finish around the defer each answer once', async ({ expect }) => {
    const delays = Array.from({ length: 20 }, (_, step) => 1750 + step * 5)
    const exchanges = await Promise.all(delays.map((after) => run('text', { after })))
    await expect.poll(() => exchanges.map(shown)).toEqual(delays.map(() => ['text']))
    expect(exchanges.filter((exchange) => exchange.failure)).toEqual([])
  })
})

describe('when Discord falters', () => {
  const edit = 'PATCH /webhooks/{webhook_id}/{webhook_token}/messages/@original'
  const followUp = 'POST /webhooks/{webhook_id}/{webhook_token}'

  test.each([
    ['Unknown Webhook', 4, { status: 404, body: { code: 10015, message: 'Unknown Webhook' } }],
    [
      'a 429 that is not JSON',
      1,
      { status: 429, html: '<html>', headers: { 'retry-after': '0.1' } },
    ],
    ['a 502', 2, { status: 502, html: '<html>' }],
  ])('an edit that meets %s is tried again', async (_name, times, answer) => {
    bot.discord.fail({ match: edit, times, with: answer })
    const exchange = await run('files')
    await expect.poll(() => exchange.messages[0].attachments).toHaveLength(2)
  })

  test('after a 429 that lasts for 50 minutes, nothing more is sent', async () => {
    const page = { status: 429, html: 'error code: 1015', headers: { 'retry-after': '3000' } }
    bot.discord.fail({ match: edit, with: page })
    const paths = []
    const stop = bot.discord.on('request', ({ path }) => paths.push(path))
    const exchange = await run('files')
    const gaveUp = () =>
      bot.logs.find(({ message }) => message === 'the failure could not be shown')
    await expect.poll(gaveUp).toMatchObject({ error: { code: 'RATE_LIMITED' } })
    stop()
    expect(paths.filter((path) => path.includes(exchange.interaction.token))).toHaveLength(1)
    expect(
      bot.logs.findLast(({ message }) => message === 'interaction failed').error.message,
    ).toMatch(/in 3000 s. Cloudflare/)
  })

  test('a follow-up that may have landed is not sent twice', async () => {
    bot.discord.fail({ match: followUp, with: { status: 502 }, afterApplying: true })
    const exchange = await run('more')
    expect((await loggedFailure(bot, exchange)).error.code).toBe('OUTCOME_UNKNOWN')
    expect(shown(exchange).slice(0, -1)).toEqual(['seen', 'two'])
  })
})
