/** Whose rights a handler acts with. */
export type Caller =
  /** A person on Discord. */
  | { kind: 'member'; userId: string; name: string }
  /** A listener or a job. */
  | { kind: 'automation'; name: string }
