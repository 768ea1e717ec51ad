import type { UnknownRecord } from '../../../runtime/unknown-record.ts'

/**
 * The HTTP status, code and message of the errors that routes refer to by name.
 * @see https://discord.com/developers/docs/topics/opcodes-and-status-codes#json-json-error-codes
 */
const API_ERRORS = {
  unauthorized: [401, 0, '401: Unauthorized'],
  notFound: [404, 0, '404: Not Found'],
  unknownChannel: [404, 10003, 'Unknown Channel'],
  unknownGuild: [404, 10004, 'Unknown Guild'],
  unknownMember: [404, 10007, 'Unknown Member'],
  unknownMessage: [404, 10008, 'Unknown Message'],
  unknownRole: [404, 10011, 'Unknown Role'],
  unknownUser: [404, 10013, 'Unknown User'],
  unknownWebhook: [404, 10015, 'Unknown Webhook'],
  unknownInteraction: [404, 10062, 'Unknown interaction'],
  unknownCommand: [404, 10063, 'Unknown application command'],
  unknownTag: [404, 10087, 'Unknown Tag'],
  tooManyCommands: [400, 30032, 'Maximum number of application commands reached'],
  dailyCreates: [
    400,
    30034,
    'Max number of daily application command creates has been reached (200)',
  ],
  tooLarge: [413, 40005, 'Request entity too large'],
  acknowledged: [400, 40060, 'Interaction has already been acknowledged.'],
  tooManyFollowUps: [
    400,
    40094,
    'This interaction has hit the maximum number of follow up messages',
  ],
  blocked: [403, 40333, 'internal network error'],
  missingAccess: [403, 50001, 'Missing Access'],
  notInDm: [403, 50003, 'Cannot execute action on a DM channel'],
  notAuthor: [403, 50005, 'Cannot edit a message authored by another user'],
  emptyMessage: [400, 50006, 'Cannot send an empty message'],
  closedDms: [403, 50007, 'Cannot send messages to this user'],
  notText: [400, 50008, 'Cannot send messages in a non-text channel'],
  missingPermissions: [403, 50013, 'Missing Permissions'],
  systemMessage: [403, 50021, 'Cannot execute action on a system message'],
  wrongChannelType: [400, 50024, 'Cannot execute action on this channel type'],
  badWebhookToken: [401, 50027, 'Invalid Webhook Token'],
  invalidForm: [400, 50035, 'Invalid Form Body'],
  threadArchived: [400, 50083, 'Thread is archived'],
  needsBoosts: [403, 50101, 'This server needs more boosts to perform this action'],
  badJson: [400, 50109, 'The request body contains invalid JSON.'],
  entryPoint: [
    400,
    50240,
    "You cannot remove this app's Entry Point command in a bulk update operation.",
  ],
  noMutualGuild: [403, 50278, 'Cannot send messages to this user due to having no mutual guilds'],
  needsTwoFactor: [403, 60003, 'Two factor is required for this operation'],
  threadLocked: [403, 160005, 'Thread is locked'],
} as const

/** The name of an error in the table, or the parts of one that only a single resource uses. */
type ApiErrorKind =
  keyof typeof API_ERRORS | readonly [status: number, code: number, message: string]

/** Thrown by a route to answer with one of Discord's errors. */
export class ApiError extends Error {
  readonly status: number
  readonly body: UnknownRecord

  constructor(kind: ApiErrorKind, errors?: UnknownRecord) {
    const [status, code, message] = typeof kind === 'string' ? API_ERRORS[kind] : kind
    super(errors ? `${message}: ${JSON.stringify(errors)}` : message)
    this.status = status
    this.body = { message, code, errors }
  }
}

export function throwApiError(kind: ApiErrorKind): never {
  throw new ApiError(kind)
}

export interface FieldProblem {
  path: PropertyKey[]
  code: string
  message: string
}

/** Throws Invalid Form Body (50035), with each problem nested under its field's path. */
export function throwFormError(...problems: FieldProblem[]): never {
  const errors: UnknownRecord = Object.create(null)
  for (const { path, code, message } of problems) {
    let node = errors
    for (const key of path.map(String)) {
      node[key] ??= Object.create(null)
      node = node[key] as UnknownRecord
    }
    node._errors = [...(Array.isArray(node._errors) ? node._errors : []), { code, message }]
  }
  throw new ApiError('invalidForm', errors)
}

export function throwFieldError(path: string, code: string, message: string): never {
  throwFormError({ path: path.split('.'), code, message })
}
