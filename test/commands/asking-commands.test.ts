import { createServer } from 'node:http'
import { describe, expect, onTestFinished, test } from 'vitest'
import { copyFiles } from '../../commands/_evidence.ts'
import { ownBot, privately, publicly } from './bot.ts'

const bot = await ownBot()
const owner = bot.as('owner')

test('/suggest saves only what is confirmed, across a restart', async () => {
  const suggest = async () =>
    (await bot.run('/suggest', { topic: 'rules' })).answer({ title: '*Quiz*', urgent: true })
  expect((await (await suggest()).press('No')).text).toContain('Nothing was sent.')
  const asked = await suggest()
  expect(asked.text).toContain('Send "\\*Quiz\\*"?')
  await bot.restart()
  expect((await asked.press('Yes')).text).toContain('Saved as suggestion 1.')
  const saved = await bot.guild.stored('suggestion:1')
  expect(saved).toEqual({ topic: 'rules', title: '*Quiz*', urgent: true })
})

describe('/tag', () => {
  const create = async (name, content, person = bot) =>
    (await person.run('/tag create')).answer({ name, content })
  const get = (name) => bot.run('/tag get', { name })

  test('a tag is found however its name is typed, and completed', async () => {
    await create(' House  Rules ', 'Be **kind**')
    expect(await get('house RULES')).toMatchObject(publicly('Be **kind**'))
    expect(await get('nope')).toMatchObject(privately(expect.stringMatching(/^There is no tag/)))
    const choices = await bot.autocomplete('/tag get', { name: 'HOU' })
    expect(choices.map(({ value }) => value)).toEqual(['house rules'])
  })

  test('of people who create one name at once, one wins', async () => {
    const people = ['member', 'moderator', 'owner']
    const results = await Promise.all(people.map((name) => create('race', name, bot.as(name))))
    const winners = people.filter((_, index) => results[index].text.includes('Saved'))
    expect(winners).toEqual([(await get('race')).text])
  })

  test('only its author or a moderator changes a tag', async () => {
    await create('faq', 'Old', owner)
    for (const command of ['/tag edit', '/tag delete']) {
      expect((await bot.run(command, { name: 'faq' })).text).toContain('Only its author')
    }
    const editing = await bot.as('moderator').run('/tag edit', { name: 'faq' })
    expect(editing.form.fields[0].value).toBe('Old')
    await editing.answer({ content: 'New' })
    const deleting = await owner.run('/tag delete', { name: 'faq' })
    expect((await deleting.press('No')).text).toContain('Nothing was')
    expect(await get('faq')).toMatchObject(publicly('New'))
  })

  test("a tag is still its author's after a moderator edits it", async () => {
    await create('tidied', 'Old')
    const editing = await bot.as('moderator').run('/tag edit', { name: 'tidied' })
    await editing.answer({ content: 'New' })
    const deleting = await bot.run('/tag delete', { name: 'tidied' })
    expect((await deleting.press('Yes')).text).toContain('Deleted the tag')
  })

  test('an edit does not bring back a tag that was deleted meanwhile', async () => {
    await create('brief', 'Old')
    const editing = await bot.run('/tag edit', { name: 'brief' })
    const deleting = await bot.run('/tag delete', { name: 'brief' })
    expect((await deleting.press('Yes')).text).toContain('Deleted the tag')
    expect((await editing.answer({ content: 'New' })).text).toContain('There is no tag')
    expect((await get('brief')).text).toContain('There is no tag')
  })

  test("a delete spares a tag that became someone else's before it was confirmed", async () => {
    await create('reused', 'Mine')
    const deleting = await bot.run('/tag delete', { name: 'reused' })
    await (await owner.run('/tag delete', { name: 'reused' })).press('Yes')
    await create('reused', 'Theirs', owner)
    expect((await deleting.press('Yes')).text).toContain('Only its author')
    expect(await get('reused')).toMatchObject(publicly('Theirs'))
  })
})

describe('Report Message', () => {
  const welcome = bot.guild
    .messages('general')
    .find(({ text }) => text === 'Welcome to the sandbox!')
  const begin = () => bot.runOn('Report Message', welcome)
  async function report(reason, decision) {
    const asked = await (await begin()).answer({ 'What is wrong?': reason })
    return (await asked.press(decision)).text
  }

  test('points to /setup, and after it posts one card for the moderators', async () => {
    expect((await begin()).text).toContain('/setup reports')
    await owner.run('/setup reports', { channel: 'mod-log' })
    expect(await report('Never mind', 'No')).toContain('Nothing was')
    expect(await report('[Spam](x)', 'Yes')).toContain('Reported.')
    const cards = bot.guild.messages('mod-log').flatMap(({ embeds }) => embeds)
    expect(cards.map(({ description }) => description)).toEqual(['\\[Spam\\](x)'])
    expect(cards[0].fields[0].value).toBe('Welcome to the sandbox!')
  })

  test('shortens a message that is too long for the card', async () => {
    await owner.run('/setup reports', { channel: 'mod-log' })
    await owner.say('spam '.repeat(300).trim())
    const opened = await bot.runOn('Report Message', bot.guild.messages('general').at(-1))
    const asked = await opened.answer({ 'What is wrong?': 'Too long' })
    expect((await asked.press('Yes')).text).toContain('Reported.')
    const [card] = bot.guild.messages('mod-log').at(-1).embeds
    expect(card.fields[0].value).toMatch(/^spam spam .*…$/)
  })

  const long = `${'spam '.repeat(300)}the end`
  async function confirmingReportOfFiles() {
    const files = [{ name: 'proof.txt', text: 'Proof' }]
    const { data } = await bot.callTool('send_message', {
      channel_id: 'general',
      content: long,
      files,
    })
    const opened = await bot.runOn('Report Message', data)
    return opened.answer({ 'What is wrong?': 'Spam' })
  }

  test('keeps its own copy of a long text and of the files', async () => {
    expect((await (await confirmingReportOfFiles()).press('Yes')).text).toContain('Reported. Thank')
    const { files } = bot.guild.messages('mod-log').at(-1)
    expect(files.map(({ name, data }) => [name, Buffer.from(data).toString()])).toEqual([
      ['reported-message.txt', expect.stringContaining(long)],
      ['proof.txt', 'Proof'],
    ])
  })

  test('without Attach Files, posts the whole text and names what it could not copy', async () => {
    const asked = await confirmingReportOfFiles()
    bot.failNext('POST /channels/{channel_id}/messages', { status: 403, code: 50013 })
    expect((await asked.press('Yes')).text).toContain('could not copy 1 of its files')
    const [card, text] = bot.guild
      .messages('mod-log')
      .slice(-2)
      .flatMap(({ embeds }) => embeds)
    expect(card.fields.at(-1)).toMatchObject({
      name: 'Files not copied: 1',
      value: expect.stringMatching(/^proof.txt: .*Attach Files/),
    })
    expect(text.description).toContain(long)
  })

  test('says why a file could not be downloaded, and copies the rest', async () => {
    const cdn = createServer(({ url }, response) => {
      if (url === '/huge') response.end(Buffer.alloc(21 * 1024 * 1024))
      else response.writeHead(Number(url.slice(1))).end('bytes')
    })
    await new Promise((resolve) => cdn.listen(0, '127.0.0.1', resolve))
    onTestFinished(() => void cdn.close().closeAllConnections())
    const file = (name, more) => {
      const url = `http://127.0.0.1:${cdn.address().port}/${name}`
      return { source: 'attachment', name, url, ...more }
    }
    const { copies, missing } = await copyFiles([
      ...['403', '404', 'huge'].map((name) => file(name)),
      file('200', { size: 500_000_000 }),
      file('200', { source: 'link' }),
      ...Array(11).fill(file('200')),
    ])
    expect(copies).toHaveLength(10)
    expect(missing.map(({ why }) => why)).toEqual([
      'Discord refused the download (403)',
      'already deleted',
      expect.stringContaining('too large'),
      expect.stringContaining('too large'),
      'a report holds 10 files',
    ])
  })

  test('says what to do when the bot cannot post there', async () => {
    await owner.run('/setup reports', { channel: 'rules' })
    bot.guild.removeChannel('rules')
    expect(await report('Spam', 'Yes')).toContain('was not delivered')
  })
})
