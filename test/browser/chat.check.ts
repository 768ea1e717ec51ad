import { join } from 'node:path'
import { expect, test } from 'vitest'
import { ROOT } from '../support/project.ts'
import { textOf, usePlayground } from './session.ts'

const READY_MADE = ['blep', 'bookmark', 'help', 'high-five', 'mod', 'ping', 'remind', 'suggest']
const from = (path) => `export * from ${JSON.stringify(join(ROOT, path))}\n`
const whole = (path) => from(path) + from(path).replace('*', '{ default }')

const session = usePlayground({
  ...Object.fromEntries(
    READY_MADE.map((name) => [`commands/${name}.ts`, whole(`commands/${name}.ts`)]),
  ),
  'commands/showcase.ts': from('test/browser/fixtures/showcase.ts'),
})
const { role, type, compose, become, lastMessage, screenshot } = session
const upload = { name: 'note.txt', mimeType: 'text/plain', buffer: Buffer.from('hello') }

test('a command is picked, filled in and run by keyboard, and shows in the timeline', async () => {
  await compose('/')
  await screenshot('picker')
  await type('ble{Enter}')
  await textOf(role('listbox', 'Options')).toMatch(/Dog\s+Cat\s+Penguin/)
  await screenshot('options')
  await type('{ArrowDown}{Enter}tr{Enter}{Enter}')
  await textOf(lastMessage()).toMatch(/member\s+used\s+\/blep[\s\S]*A smol cat/)

  const entry = session.page.locator('details', { hasText: '/blep' })
  await textOf(entry).toMatch(/member · replied\s+[\d.]+ m?s/)
  await entry.locator('summary').press('Enter')
  await textOf(entry).toContain('"value": "animal_cat"')
})

test('embeds, uploads and Components V2 are drawn, and buttons and selects work', async () => {
  await compose('/stats{Enter}{Enter}')
  await textOf(lastMessage()).toMatch(/#general[\s\S]*Messages\s+1,204/)
  await expect
    .poll(() =>
      lastMessage()
        .locator('img')
        .evaluate((img) => img.naturalWidth),
    )
    .toBe(400)
  await role('button', 'Clear').click()
  await compose('/game{Enter}{Enter}')
  await role('button', 'Count me in').click()
  await textOf(lastMessage()).toContain('4 going')

  await session.page.locator('summary', { hasText: 'Button pressed' }).click()
  await screenshot('playground')

  await role('button', 'Vote for two games').press('Enter')
  await type('{Enter}{ArrowDown}{Enter}')
  await screenshot('select')
  await type('{Tab}')
  await textOf(role('log')).toContain('Voted for Chess and Go.')

  await compose('/media{Enter}{Enter}')
  await textOf(lastMessage()).toMatch(/pictures\.test\s+week\.csv\s+9 bytes/)
})

test('options are typed, and a refused one keeps the draft', async () => {
  await compose('/typed 9{Tab}mod{Enter}')
  await session.page.getByLabel('file', { exact: true }).setInputFiles(upload)
  await role('button', 'Send').click()
  await textOf(role('alert')).toContain('must be at most 5')
  await role('combobox', 'count').fill('2')
  await type('{Enter}')
  await textOf(lastMessage()).toContain('3 moderator note.txt')
})

test('autocomplete comes from the bot, and only the asker sees an ephemeral reply', async () => {
  await compose('/help pin')
  await textOf(role('listbox', 'Options')).toMatch(/^\/ping\s*$/)
  await type('{Enter}{Enter}')
  await textOf(lastMessage()).toContain('Only you can see this')
  await become('moderator')
  await textOf(role('log')).not.toContain('Only you can see this')
})

test('the person and the locale decide what is offered', async () => {
  await compose('/')
  await textOf(role('listbox')).toContain('/ping')
  expect(await role('listbox').innerText()).not.toContain('/mod ')
  expect(await role('navigation').innerText()).not.toContain('mod-log')
  await become('owner')
  await textOf(role('navigation')).toContain('mod-log')
  await role('combobox', 'Locale').selectOption('de')
  await compose('/')
  await textOf(role('listbox')).toMatch(/\/mod [\s\S]*\/statistik/)
  await type('statistik{Enter}{Enter}')
  await textOf(lastMessage()).toMatch(/Locale\s+de/)
})

test('a form is answered by keyboard, and the conversation goes on', async () => {
  await compose('/suggest {Enter}{Enter}')
  await role('dialog').waitFor()
  await type('More memes{Tab}{Space}{Tab}{Tab}{Enter}')
  await textOf(lastMessage()).toContain('Send "More memes"?')
  await role('button', 'Yes').press('Enter')
  await textOf(role('log')).toContain('Saved as suggestion 1.')
})

test('a form takes text, choices, a person and a file', async () => {
  await compose('/apply{Enter}{Enter}')
  await role('textbox', 'Why').fill('To help')
  await role('radio', 'Night').check()
  await role('checkbox', 'Sunday').check()
  await role('button', 'Backer').click()
  await role('menuitemradio', '@owner').click()
  await role('dialog').locator('[type=file]').setInputFiles(upload)
  await screenshot('modal')
  await role('button', 'Submit').click()
  await textOf(lastMessage()).toContain('To help night sunday owner note.txt')
})

test('a deferred reply shows as thinking, then as its edit', async () => {
  await compose('/slow{Enter}{Enter}')
  await textOf(lastMessage()).toContain('is thinking')
  await textOf(lastMessage()).toContain('Worth the wait.')
  await textOf(role('tabpanel')).toMatch(/deferred[\s\S]*PATCH \/webhooks/)
})

test('menus act on users and messages, and a DM arrives', async () => {
  await role('complementary', 'Members')
    .getByRole('button', { name: 'moderator' })
    .click({ button: 'right' })
  await role('menuitem', 'High Five').click()
  await textOf(lastMessage()).toContain('@member high-fives @moderator!')
  await lastMessage().getByRole('button', { name: 'Apps' }).press('Enter')
  await screenshot('menu')
  await role('menuitem', 'Bookmark').press('Enter')
  await role('button', 'guildhand unread').click()
  await textOf(lastMessage()).toContain('🔖 https://discord.com/channels/')
})

test('advancing the clock runs a job', async () => {
  await compose('/remind set 30m{Tab}Stretch{Enter}')
  await textOf(lastMessage()).toContain('in 30 minutes')
  await role('button', 'Advance the clock').click()
  await role('menuitem', '1 hour').click()
  await textOf(lastMessage()).toContain('⏰ @member Stretch')
})

test("markdown is drawn, but people's text is never HTML and links are only http(s)", async () => {
  const text = [
    '# Title\n- one **bold**\n- two ||secret||\n> quoted `code`\n```js\n- kept\n```',
    '<img src=x onerror=alert(1)> [bad](javascript:alert(1)) [good](https://example.test/)',
  ].join('\n')
  await role('combobox', 'Message').fill(text)
  await type('{Enter}')
  await textOf(lastMessage()).toContain('<img src=x onerror=alert(1)>')
  await screenshot('markdown')
  expect(await lastMessage().locator('img').count()).toBe(0)
  expect(await lastMessage().locator('a').allInnerTexts()).toEqual(['good'])
  expect(await lastMessage().locator('strong, code, pre').allInnerTexts()).toEqual([
    'bold',
    'code',
    '- kept',
  ])
})
