import { z } from 'zod'
import { demand, joinedGuild } from '../../permissions.ts'
import type { Call } from '../../route.ts'

export const imageData = z.string().regex(/^data:image\/(png|jpeg|gif|webp|avif);base64,.+$/)

export function bytesIn(dataUri: string): number {
  return Buffer.byteLength(dataUri.slice(dataUri.indexOf(',') + 1), 'base64')
}

/** The ID of the guild in the path, where the bot is a member and holds `wanted`. */
export function guildWith({ world, params }: Call<'guild_id'>, wanted = 0n): string {
  const guild_id = joinedGuild(world, params.guild_id).id
  demand(world, { guild_id }, wanted)
  return guild_id
}
