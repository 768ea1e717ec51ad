import { PermissionFlagsBits } from 'discord-api-types/payloads/v10'
import { GuildhandError } from '../../config/errors.ts'

export type PermissionName = keyof typeof PermissionFlagsBits

/** The bit set that holds just these permissions. */
export function permissionBits(names: readonly PermissionName[]): bigint {
  return names.reduce((bits, name) => {
    if (Object.hasOwn(PermissionFlagsBits, name)) return bits | PermissionFlagsBits[name]
    throw new GuildhandError('INVALID_INPUT', `"${name}" is not a permission, as ManageGuild is.`)
  }, 0n)
}
