import { MessageFlags } from 'discord-api-types/v10'
import { describe, expect, test } from 'vitest'
import { useMcpBot } from '../support/mcp.ts'
import { useMessageSeeds } from './seed-messages.ts'

const bot = useMcpBot()
const { stored } = useMessageSeeds(bot)
const PNG = 'data:image/png;base64,iVBORw0KGgo='

const state = () => bot.discord.state

test('a webhook is created, used, moved and deleted, and its token is never shown', async () => {
  const created = await bot.call('create_webhook', {
    channel_id: 'general',
    name: 'Herald',
    avatar: PNG,
  })
  const webhook_id = created.webhook.id
  const webhook = state().webhooks.get(webhook_id)
  const listed = await bot.call('list_webhooks', { channel_id: 'general' })
  expect(listed.webhooks).toMatchObject([{ name: 'Herald', can_send: true }])
  const { id: message_id } = await bot.call('send_webhook_message', {
    webhook_id,
    content: '@everyone',
    username: 'Crier',
  })
  expect(stored(message_id)).toMatchObject({
    webhook_id,
    author: { username: 'Crier' },
    mention_everyone: false,
  })
  await bot.call('edit_webhook_message', { webhook_id, message_id, content: 'Hear ye' })
  expect(stored(message_id).content).toBe('Hear ye')
  await bot.call('delete_webhook_message', { webhook_id, message_id })
  expect(stored(message_id)).toBeUndefined()
  const failure = await bot.refusal('delete_webhook_message', { webhook_id, message_id })
  await bot.call('edit_webhook', {
    webhook_id,
    name: 'Poster',
    channel_id: 'forum',
    clear: ['avatar'],
  })
  expect(webhook).toMatchObject({
    name: 'Poster',
    avatar: null,
    channel_id: bot.discord.ids.channels.forum,
  })
  const input = {
    webhookId: webhook_id,
    webhookToken: webhook.token,
    content: 'First',
    thread_name: 'By webhook',
  }
  const post = await bot.call('send_webhook_message', input)
  expect(state().channels.get(post.channel_id).name).toBe('By webhook')
  const plan = await bot.call('send_webhook_message', { ...input, dry_run: true })
  expect(JSON.stringify([created, listed, failure, post, plan])).not.toContain(webhook.token)
  await bot.call('delete_webhook', { webhook_id })
  expect(state().webhooks.has(webhook_id)).toBe(false)
})

describe('Components V2', () => {
  const general = { channel_id: 'general' }
  const text = (content) => ({ type: 10, content })
  const row = (button) => ({ type: 1, components: [{ type: 2, label: 'Go', ...button }] })

  test("are sent and edited through a person's webhook, and ping nobody", async () => {
    const webhook_id = (await bot.call('create_webhook', { ...general, name: 'Cards' })).webhook.id
    state().webhooks.get(webhook_id).application_id = null
    const { id } = await bot.call('send_webhook_message', {
      webhook_id,
      components: [text('@everyone')],
    })
    expect(stored(id)).toMatchObject({
      flags: MessageFlags.IsComponentsV2,
      mention_everyone: false,
    })
    await bot.call('edit_webhook_message', {
      webhook_id,
      message_id: id,
      components: [text('New')],
    })
    expect(stored(id).components).toMatchObject([text('New')])
  })

  test('show an upload, which an undone edit brings back', async () => {
    const file = { type: '13', file: { url: 'attachment://notes.txt' }, spoiler: null }
    const components = [{ type: 17, accent_color: '#ff0000', components: [text('Notes'), file] }]
    const files = [{ name: 'notes.txt', text: 'Hi' }]
    const { id } = await bot.call('send_message', { ...general, components, files })
    const target = { ...general, message_id: id }
    expect(await bot.refusal('edit_message', { ...target, content: 'Hi' })).toContain(
      'Put the text in components',
    )
    expect(await bot.refusal('edit_message', { ...target, clear: ['components'] })).toContain(
      'empty',
    )
    const { action_id } = await bot.call('edit_message', { ...target, components: [text('Gone')] })
    await bot.call('undo_action', { action_id })
    expect(stored(id).components).toMatchObject([
      { accent_color: 0xff0000, components: [text('Notes'), { name: 'notes.txt' }] },
    ])
  })

  test("replace a message's content only on request, and never the bot's own buttons", async () => {
    const components = [row({ style: 5, url: 'https://example.com' })]
    const { id } = await bot.call('send_message', { ...general, content: 'Old', components })
    const edit = { ...general, message_id: id, components: [text('New')] }
    expect(await bot.refusal('edit_message', edit)).toContain('Add clear: ["content"]')
    stored(id).components = [{ ...row({ id: 2, style: 1, custom_id: 'vote' }), id: 1 }]
    expect(await bot.refusal('edit_message', { ...edit, clear: ['content'] })).toContain('run code')
  })

  const forged = { type: 2, style: 3, label: 'Go', custom_id: '~session' }
  test.each([
    [{ components: [row(forged)] }, 'components.0.components.0.custom_id: is not allowed'],
    [
      {
        components: [
          { type: 17, components: [{ type: 9, components: [text('Hi')], accessory: forged }] },
        ],
      },
      'accessory.custom_id: is not allowed',
    ],
    [{ components: [text('Hi')], content: 'Hi' }, 'content is not allowed with Components V2'],
    [
      { components: [{ type: 9, components: [text('Hi')] }] },
      'components[0].accessory is required',
    ],
    [{ components: [{ type: 10, text: 'Hi' }] }, 'Unrecognized key: "text"'],
    [
      { components: [text('Hi')], files: [{ name: 'a.txt', text: 'Hi' }] },
      'Nobody would see files[0]',
    ],
  ])('%j is refused', async (input, problem) => {
    expect(await bot.refusal('send_message', { ...general, ...input })).toContain(problem)
  })
})
