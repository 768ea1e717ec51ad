import type { input, output, ZodObject } from 'zod'
import type { PermissionName } from '../discord/permissions/flags.ts'
import type { Channel, Guild, Need } from './guild.ts'
import type { Change, Plan } from './plan/plan.ts'
import type { Reader } from './resolve/custom-ref.ts'
import type { Asking, Client, Content, Services } from './services.ts'

export type { Change, Plan }

type Maybe<Value> = Value | Promise<Value>
type Data = Record<string, unknown>

/** What a tool's functions get. */
export interface ToolContext extends Services, Asking, Client {
  /** Only a tool that declares `permissions` has a guild. */
  readonly guild: Guild
}

/** How to reverse a write that was done. */
export interface Undo<Left = unknown> {
  /** Calls that pass the same checks as any other. Give IDs, never names. */
  steps: { tool: string; input: Data }[]
  /**
   * What must still be so, or someone has changed the thing since: a GET of `path` has these
   * fields with these values (lists in any order), or with `null` finds nothing. `{guild_id}` in
   * the path is filled in.
   */
  unchanged?: { path: string; fields: Data | null }[]
  /** How the write left things, for the tool's `changedSince`. */
  left?: Left
  /**
   * The ID of the deleted thing that the first step rebuilds. Later steps, and the undos of earlier
   * actions, go on using that ID, and the pipeline gives them the new one.
   *
   * @internal
   */
  replaces?: string
  /**
   * For an edit of the message that `unchanged` names: its `edited_timestamp` before. Undoing the
   * edit cannot bring that back, though the undos of earlier actions expect it.
   *
   * @internal
   */
  editedBefore?: string | null
}

export type Risk = 'read' | 'write' | 'destructive' | 'varies'

export interface ToolDeclaration<Input extends ZodObject, Result, Kept, Left = unknown> {
  /** Letters, digits, `_` and `-`. */
  name: string
  title: string
  description: string
  /** A destructive call runs only once a person has agreed. With `varies`, its plan says. */
  risk: Risk
  /** Making the same call again changes nothing more. Reads always are. */
  idempotent?: boolean
  /** Its own parameters. `guild_id`, `dry_run`, `reason` and `cursor` are added where they apply. */
  input: Input
  /**
   * What the bot and the caller both need. Declaring it, even empty, makes this a tool about a
   * guild. They are needed in the first channel among the inputs, if there is one.
   */
  permissions?: readonly PermissionName[]
  /** The channel in which `permissions` are needed, if not that one. Undefined is the guild. */
  where?(input: output<Input>): Channel | undefined
  /** Further needs that depend on the inputs: rank, grants, other channels. */
  needs?(input: output<Input>, guild: Guild): (Need | false | undefined)[]
  /** Works out what a write would do, and changes nothing. */
  plan?(ctx: ToolContext, input: output<Input>): Maybe<Plan<Kept>>
  run(ctx: ToolContext, input: output<Input>, data: Kept): Maybe<Result>
  undo?(input: output<Input>, data: Kept, result: Result): Undo<Left> | undefined
  /**
   * For what `unchanged` cannot say: why an undo would now harm someone's later work, such as
   * `members have been given it`. It is asked only of an undo that has `left`.
   */
  changedSince?(now: Reader, left: Left): Promise<string | false | undefined>
  /** Discord's audit log takes a reason for it, so it has a `reason` parameter. */
  audited?: boolean
  /**
   * Names the output's list, which is cut at an item when the result is too large. With `param`,
   * a `cursor` is that parameter's value, the `key` (default `id`) of the last item given; then
   * `run` returns `next_cursor` when there is more.
   */
  list?: { field: string; key?: string; param?: string }
  /** Groups it for `?toolsets=`. Default: `project`, which is always offered. */
  toolset?: string
  /** False keeps it callable, but out of every list. */
  listed?: boolean
  /** Only for callers with the bot's own rights: never a member or a guest. */
  operatorOnly?: boolean
  /**
   * `run` makes only requests that plan/projection/ knows, and has no other effect. So it is run
   * there first, to learn what it would do, and it is planned again if it has had to wait.
   *
   * @internal
   */
  projectable?: boolean
  /**
   * It acts on many items, so it runs in a Durable Object, at the pace that Discord allows.
   *
   * @internal
   */
  bulk?: boolean
  /**
   * It can only stop an assistant's work, so a pause does not stop it.
   *
   * @internal
   */
  runsWhilePaused?: boolean
}

export interface Tool extends ToolDeclaration<ZodObject, unknown, unknown> {
  kind: 'tool'
  output?: ZodObject
  /**
   * A command that also runs outside guilds goes without one when none can be told.
   *
   * @internal
   */
  guildOptional?: boolean
}

type ResultOf<Output> = Output extends ZodObject
  ? input<Output> & { next_cursor?: string }
  : string | Content[]

/**
 * Declares an MCP tool. With an `output` schema, `run` returns an object of it; without one, text
 * or a list of content.
 *
 * @example
 * export default tool({
 *   name: 'count_roles',
 *   title: 'Count roles',
 *   description: 'How many roles the guild has.',
 *   risk: 'read',
 *   permissions: [],
 *   input: z.object({}),
 *   output: z.object({ count: z.number() }),
 *   run: (ctx) => ({ count: ctx.guild.roles.length }),
 * })
 */
export function tool<
  Input extends ZodObject,
  Output extends ZodObject | undefined = undefined,
  Kept = undefined,
  Left = undefined,
>(
  declaration: ToolDeclaration<Input, NoInfer<ResultOf<Output>>, Kept, Left> & { output?: Output },
): Tool {
  return { ...declaration, kind: 'tool' } as unknown as Tool
}
