import type { APILobby } from 'discord-api-types/v10'
import * as z from 'zod'
import { refuse } from '../../errors.ts'
import { orMissing } from '../../lookup.ts'
import { ref } from '../../refs.ts'
import { type Tool, type ToolContext, tool, type Undo } from '../../tool.ts'
import { changesTo } from '../_edits.ts'
import { APPLICATION_TOOL } from './_scope.ts'

const LOBBY = '/lobbies/{lobby_id}'
const MEMBER = '/lobbies/{lobby_id}/members/{user_id}'

const metadata = z.record(z.string(), z.string()).describe('Up to 1,000 characters in all')
const membership = z.object({ lobby_id: ref.id(), user_id: ref.id() })
const membershipOutput = z.object({ lobby_id: z.string(), user_id: z.string() })
const lobbyOutput = z.object({
  id: z.string(),
  metadata,
  members: z.array(z.object({ id: z.string(), metadata })),
})

function showLobby({ id, metadata, members }: APILobby): z.input<typeof lobbyOutput> {
  return {
    id,
    metadata: metadata ?? {},
    members: members.map((member) => ({ id: member.id, metadata: member.metadata ?? {} })),
  }
}

async function findLobby(ctx: ToolContext, lobby_id: string): Promise<z.input<typeof lobbyOutput>> {
  const lobby = await orMissing(ctx.discord.get(LOBBY, { lobby_id }))
  if (lobby) return showLobby(lobby)
  refuse('NOT_FOUND', `There is no lobby ${lobby_id}. Idle ones close; create_lobby makes another.`)
}

function stillSeats(lobby_id: string, members: { id: string }[]): Undo['unchanged'] {
  return [{ path: `/lobbies/${lobby_id}`, fields: { members } }]
}

/** A user's membership of a lobby, and the IDs of the others. */
async function findSeat(ctx: ToolContext, lobby_id: string, user_id: string) {
  const { members } = await findLobby(ctx, lobby_id)
  const others = members.flatMap(({ id }) => (id === user_id ? [] : { id }))
  return { before: members.find(({ id }) => id === user_id), others }
}

export const getLobby: Tool = tool({
  ...APPLICATION_TOOL,
  name: 'get_lobby',
  title: 'Get a lobby',
  description: "A game lobby's metadata and members.",
  risk: 'read',
  input: z.object({ lobby_id: ref.id() }),
  output: z.object({ lobby: lobbyOutput }),
  run: async (ctx, { lobby_id }) => ({ lobby: await findLobby(ctx, lobby_id) }),
})

export const createLobby: Tool = tool({
  ...APPLICATION_TOOL,
  name: 'create_lobby',
  title: 'Create a lobby',
  description: "Creates a lobby for a game that uses Discord's Social SDK.",
  risk: 'write',
  input: z.object({
    metadata: metadata.optional(),
    user_ids: z.array(ref.id()).max(25).optional(),
    idle_timeout_seconds: z.int().min(5).max(604_800).optional(),
  }),
  output: z.object({ lobby: lobbyOutput }),
  plan: (_ctx, { metadata, user_ids }) => ({
    summary: 'Create a lobby',
    changes: changesTo('lobby', {}, { metadata, user_ids }),
  }),
  async run(ctx, { metadata, user_ids, idle_timeout_seconds }) {
    const body = { metadata, members: user_ids?.map((id) => ({ id })), idle_timeout_seconds }
    return { lobby: showLobby(await ctx.discord.post('/lobbies', { body })) }
  },
  undo: (_input, _data, { lobby }) => ({
    steps: [{ tool: 'delete_lobby', input: { lobby_id: lobby.id } }],
    unchanged: stillSeats(
      lobby.id,
      lobby.members.map(({ id }) => ({ id })),
    ),
  }),
})

export const editLobby: Tool = tool({
  ...APPLICATION_TOOL,
  name: 'edit_lobby',
  title: 'Edit a lobby',
  description: "Replaces a lobby's metadata.",
  risk: 'write',
  idempotent: true,
  input: z.object({ lobby_id: ref.id(), metadata }),
  output: z.object({ lobby: lobbyOutput }),
  async plan(ctx, { lobby_id, metadata }) {
    const before = await findLobby(ctx, lobby_id)
    return {
      summary: `Edit the lobby ${lobby_id}`,
      changes: changesTo(`lobby ${lobby_id}`, before, { metadata }),
      data: { before: before.metadata },
    }
  },
  run: async (ctx, { lobby_id, metadata }) => ({
    lobby: showLobby(await ctx.discord.patch(LOBBY, { lobby_id, body: { metadata } })),
  }),
  undo: ({ lobby_id, metadata }, { before }) => ({
    steps: [{ tool: 'edit_lobby', input: { lobby_id, metadata: before } }],
    unchanged: [{ path: `/lobbies/${lobby_id}`, fields: { metadata } }],
  }),
})

export const deleteLobby: Tool = tool({
  ...APPLICATION_TOOL,
  name: 'delete_lobby',
  title: 'Delete a lobby',
  description: 'Closes a lobby.',
  risk: 'destructive',
  idempotent: true,
  input: z.object({ lobby_id: ref.id() }),
  output: z.object({ id: z.string() }),
  plan: async (ctx, { lobby_id }) => ({
    summary: `Delete the lobby ${lobby_id}`,
    changes: [{ target: `lobby ${lobby_id}`, before: await findLobby(ctx, lobby_id), after: null }],
    lost: ['the lobby and its messages'],
  }),
  async run(ctx, { lobby_id }) {
    await ctx.discord.delete(LOBBY, { lobby_id })
    return { id: lobby_id }
  },
})

export const addLobbyMember: Tool = tool({
  ...APPLICATION_TOOL,
  name: 'add_lobby_member',
  title: 'Add a user to a lobby',
  description: 'Adds a user to a lobby, or replaces their metadata if they are in it.',
  risk: 'write',
  idempotent: true,
  input: membership.extend({ metadata: metadata.optional() }),
  output: membershipOutput,
  async plan(ctx, { lobby_id, user_id, metadata }) {
    const data = await findSeat(ctx, lobby_id, user_id)
    const before = { member: data.before !== undefined, metadata: data.before?.metadata }
    return {
      summary: `Add user ${user_id} to the lobby ${lobby_id}`,
      changes: changesTo(`user ${user_id}`, before, { member: true, metadata }),
      data,
    }
  },
  async run(ctx, { lobby_id, user_id, metadata }) {
    await ctx.discord.put(MEMBER, { lobby_id, user_id, body: { metadata } })
    return { lobby_id, user_id }
  },
  undo: ({ lobby_id, user_id }, { before, others }) => ({
    steps: [
      before
        ? { tool: 'add_lobby_member', input: { lobby_id, user_id, metadata: before.metadata } }
        : { tool: 'remove_lobby_member', input: { lobby_id, user_id } },
    ],
    unchanged: stillSeats(lobby_id, [...others, { id: user_id }]),
  }),
})

export const removeLobbyMember: Tool = tool({
  ...APPLICATION_TOOL,
  name: 'remove_lobby_member',
  title: 'Remove a user from a lobby',
  description: 'Removes a user from a lobby.',
  risk: 'destructive',
  idempotent: true,
  input: membership,
  output: membershipOutput,
  async plan(ctx, { lobby_id, user_id }) {
    const { before: member, others } = await findSeat(ctx, lobby_id, user_id)
    if (!member) refuse('NOT_FOUND', `User ${user_id} is not in that lobby. See get_lobby.`)
    return {
      summary: `Remove user ${user_id} from the lobby ${lobby_id}`,
      changes: changesTo(`user ${user_id}`, { member: true }, { member: false }),
      data: { metadata: member.metadata, others },
    }
  },
  async run(ctx, { lobby_id, user_id }) {
    await ctx.discord.delete(MEMBER, { lobby_id, user_id })
    return { lobby_id, user_id }
  },
  undo: ({ lobby_id, user_id }, { metadata, others }) => ({
    steps: [{ tool: 'add_lobby_member', input: { lobby_id, user_id, metadata } }],
    unchanged: stillSeats(lobby_id, others),
  }),
})
