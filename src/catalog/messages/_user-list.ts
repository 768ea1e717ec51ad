import type { APIUser } from 'discord-api-types/v10'
import * as z from 'zod'
import { viewUser } from '../../discord/reader/view.ts'
import { ref } from '../../tools/resolve/refs.ts'
import { userOutput } from './_output.ts'

export const usersPage = z.object({
  limit: z.int().min(1).max(100).default(100),
  after: ref.id().optional(),
})

export const usersOutput = z.object({ users: z.array(userOutput) })

export function showUsers(
  users: APIUser[],
  limit: number,
): z.input<typeof usersOutput> & { next_cursor?: string } {
  return { users: users.map(viewUser), next_cursor: users[limit - 1]?.id }
}
