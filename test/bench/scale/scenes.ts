// A scene makes one thing larger. A job's `prepare` does what must come first, and gives the work
// to measure. A job is `steady` when it asks for no more in the larger scene.
import assert from 'node:assert/strict'
import {
  callTool,
  modernClient,
  runCommand,
  sendMessage,
  suspendedConversation,
} from '../calls/requests.ts'
import { addChannels, addMembers, addRoles, MEMBERS_A_REGULAR, multiplyEntry } from './seeding.ts'

const call = (site, name, input) => callTool(modernClient(site), name, input)

/** Follows a tool's cursor to the end. Gives how many items and pages there were. */
async function walk(site, name, field, input = {}) {
  const seen = { items: 0, pages: 0 }
  let cursor: string | undefined
  do {
    const page = await call(site, name, { ...input, cursor })
    seen.items += page[field].length
    seen.pages++
    cursor = page.next_cursor
  } while (cursor)
  return seen
}

const job = (name, work, more = {}) => ({
  name,
  prepare: (site, size) => () => work(site, size),
  ...more,
})

const GUILD = {
  of: 'channels, and half as many roles',
  usual: 50,
  furnish({ discord }, size) {
    addChannels(discord, size)
    addRoles(discord, size / 2)
  },
  jobs: [
    job('list every channel', async (site, size) => {
      assert.equal((await walk(site, 'list_channels', 'channels')).items, size)
    }),
    job('list every role', async (site, size) => {
      assert.equal((await walk(site, 'list_roles', 'roles')).items, size / 2)
    }),
    job('find a channel by name, and send', (site, size) =>
      sendMessage(site, modernClient(site), `channel-${size - 1}`),
    ),
  ],
}

const MEMBERS = {
  of: 'members',
  usual: 10_000,
  furnish: ({ discord }, size) => addMembers(discord, size),
  jobs: [
    job(
      'get a member by name',
      async (site, size) => {
        const found = await call(site, 'get_member', { user_id: `member-${size}` })
        assert.equal(found.member.username, `member-${size}`)
      },
      { steady: true },
    ),
    job(
      'search all for a role',
      async (site, size) => {
        const input = { role_id: 'Regulars' }
        const { items } = await walk(site, 'list_role_members', 'members', input)
        assert.equal(items, size / MEMBERS_A_REGULAR)
      },
      { long: true },
    ),
  ],
}

const LOG = {
  of: 'log entries',
  usual: 10_000,
  async furnish(site, size) {
    await sendMessage(site, modernClient(site))
    await multiplyEntry(site, size)
  },
  jobs: [
    job(
      'search the whole log',
      async (site, size) => {
        const { items, pages } = await walk(site, 'list_actions', 'actions', { tool: 'ban_member' })
        assert.deepEqual({ items, pages }, { items: 0, pages: size / 1000 })
      },
      { long: true },
    ),
    job(
      'list the newest actions',
      async (site) => assert.equal((await call(site, 'list_actions')).actions.length, 20),
      { steady: true },
    ),
    job('log a write', (site) => sendMessage(site, modernClient(site)), { steady: true }),
  ],
}

const KEYS = {
  of: 'stored keys',
  usual: 10_000,
  async furnish(site, size) {
    await runCommand(site, 'save', { key: 'note0' }, 'Saved note0')
    await multiplyEntry(site, size)
  },
  jobs: [
    job('read every key', (site, size) => runCommand(site, 'tally', {}, `Read ${size}.`), {
      long: true,
    }),
    job('read a page of keys', (site) => runCommand(site, 'page', { key: 'note9' }, 'Read 100.'), {
      steady: true,
    }),
    job('set and get a key', (site) => runCommand(site, 'save', { key: 'note5' }, 'Saved note5'), {
      steady: true,
    }),
  ],
}

const JOURNAL = {
  of: 'journal steps',
  usual: 20,
  jobs: [
    job('run to a question', suspendedConversation),
    { name: 'resume', prepare: suspendedConversation },
  ],
}

export const SCENES = [GUILD, MEMBERS, LOG, KEYS, JOURNAL]
