/** Whose rights a handler acts with. */
export type Caller =
  /** A person on Discord: their rights, and never more than the bot's. */
  | { kind: 'member'; userId: string; name: string }
  /** Whoever holds `MCP_AUTH_TOKEN`: the bot's rights. */
  | { kind: 'operator'; name: string }
  /** Someone from outside Discord: one role's rights. */
  | { kind: 'guest'; id: string; roleId: string; name: string }
  /** A listener, job or hook, which the author wrote: the bot's rights. */
  | { kind: 'automation'; name: string }

/** The same text for the same caller, and for no other. */
export function callerKey(caller: Caller): string {
  if (caller.kind === 'member') return `member:${caller.userId}`
  if (caller.kind === 'guest') return `guest:${caller.id}`
  return caller.kind === 'operator' ? 'operator' : `automation:${caller.name}`
}
