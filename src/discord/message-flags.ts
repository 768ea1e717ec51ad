/** The bits of a message's `flags` that Guildhand sets or reads. */
export const MESSAGE_FLAGS = { ephemeral: 1 << 6, componentsV2: 1 << 15 } as const
