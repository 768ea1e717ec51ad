/** A route that is read. */
export interface Read<Result, Query = never> {
  result: Result
  query: Query
  body: never
}

/** A route that changes something. With no `Result`, Discord answers 204. */
export interface Write<Result = undefined, Body = never, Query = never> {
  result: Result
  query: Query
  body: Body
}

/** An object that discord-api-types does not describe. */
export type Untyped = Record<string, unknown>
