import { readFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import type { Ajv2020 } from 'ajv/dist/2020.js'
import { GuildhandError } from '../../../runtime/errors.ts'
import type { Json, LoggedRequest, Violation } from './types.ts'

interface Operation {
  parameters?: { in: string; name: string }[]
  requestBody?: { content: Json }
  responses: Record<string, { $ref?: string; content?: Json }>
}
type OpenApiDocument = { paths: Record<string, Record<string, Operation>> }

const JSON_SCHEMA = 'content/application~1json/schema'
/** Discord's docs have these (topics/oauth2 and resources/sku), and the file does not. */
const UNDESCRIBED_ROUTES = ['/oauth2/token', '/applications/{application_id}/skus']
const PERMISSION_FIELDS = ['default_member_permissions', 'permissions', 'allow', 'deny']

/** Mends the file's known defects as it is parsed. */
function mend(key: string, value: Json): unknown {
  if (key === 'enum' && Array.isArray(value) && value.length === 0) return undefined
  if (PERMISSION_FIELDS.includes(key) && String(value?.type).includes('integer'))
    return { ...value, type: [value.type, 'string'].flat() }
  if (key === 'MessageAttachmentRequest')
    Object.assign(value.properties as Json, { id: { type: ['string', 'integer'] } })
  // Discord's docs have these values (resources/message, resources/entitlement and resources/guild).
  if (key === 'MessageReferenceType') (value.oneOf as unknown[]).push({ const: 1 })
  if (key === 'EntitlementTypes') (value.oneOf as unknown[]).push({ const: 4 })
  if (key === 'GuildFeatures') (value.oneOf as unknown[]).push({ const: 'ENHANCED_ROLE_COLORS' })
  // The file lists a lobby's one flag as the only value, and a bitfield may be 0 (resources/lobby).
  if (key === 'flags' && JSON.stringify(value?.oneOf)?.includes('"enum":[1]'))
    (value.oneOf as unknown[]).push({ const: 0 })
  // An application's description is a string (resources/application), not an object.
  if (key === 'ApplicationFormPartial')
    Object.assign(value.properties as Json, { description: { type: 'string', maxLength: 400 } })
  // The codes nested in error 50035 are strings (reference, "Error Messages"), not integers.
  if (key === 'InnerErrors') {
    const items = {
      type: 'object',
      required: ['code', 'message'],
      properties: { code: { type: 'string' }, message: { type: 'string' } },
    }
    Object.assign(value.properties as Json, { _errors: { type: 'array', items } })
  }
  return value
}

/** Only Guildhand's own checks use Ajv, so a bot may not have it. */
function createAjv(): Ajv2020 {
  const require = createRequire(import.meta.url)
  let path: string
  try {
    path = require.resolve('ajv/dist/2020.js')
  } catch {
    throw new GuildhandError(
      'MISSING_DEPENDENCY',
      'DISCORD_OPENAPI is set, and that check needs Ajv 8. Run `npm install --save-dev ajv@8`, or unset it.',
    )
  }
  const Ajv: typeof Ajv2020 = require(path).Ajv2020
  return new Ajv({
    strict: false,
    validateFormats: false,
    validateSchema: false,
    inlineRefs: false,
    code: { optimize: false },
  })
}

/** Holds traffic to Discord's OpenAPI description. Without a file it checks nothing. */
export class OpenApiCheck {
  readonly violations: Violation[] = []
  readonly #spec: OpenApiDocument | undefined
  readonly #ajv: Ajv2020 | undefined

  constructor(file: string | undefined) {
    if (!file) return
    this.#spec = JSON.parse(readFileSync(file, 'utf8'), mend) as OpenApiDocument
    this.#ajv = createAjv()
    this.#ajv.addSchema(this.#spec, 'discord')
  }

  request(
    method: string,
    route: string,
    { body, query }: Pick<LoggedRequest, 'body' | 'query'>,
    accepted: boolean,
  ): void {
    if (!this.#spec || UNDESCRIBED_ROUTES.includes(route)) return
    const report = (problem: string) =>
      this.violations.push({
        operation: `${method} ${route}`,
        side: 'request',
        problem,
        fatal: accepted,
      })
    const { operation, pointer } = this.#find(method, route)
    if (!operation) {
      report('Discord has no such operation.')
      return
    }
    for (const name of Object.keys(query)) {
      if (!operation.parameters?.some((one) => one.in === 'query' && one.name === name))
        report(`Unknown query parameter "${name}".`)
    }
    if (!operation.requestBody?.content['application/json']) return
    const problem = this.#validate(`${pointer}/requestBody/${JSON_SCHEMA}`, body ?? {})
    if (problem) report(problem)
  }

  response(method: string, route: string, status: number, body: unknown): void {
    const { operation, pointer } = this.#find(method, route)
    if (!operation) return
    const key = status in operation.responses ? String(status) : `${String(status)[0]}XX`
    const described = operation.responses[key]
    let problem = described ? undefined : `Status ${status} is not described.`
    if (described?.$ref || described?.content) {
      problem = this.#validate(
        `${described.$ref ?? `${pointer}/responses/${key}`}/${JSON_SCHEMA}`,
        body,
      )
    }
    if (problem)
      this.violations.push({
        operation: `${method} ${route}`,
        side: 'response',
        problem,
        fatal: true,
      })
  }

  #find(method: string, route: string) {
    const verb = method.toLowerCase()
    return {
      operation: this.#spec?.paths[route]?.[verb],
      pointer: `#/paths/${encodeURIComponent(route.replaceAll('/', '~1'))}/${verb}`,
    }
  }

  /** Ajv compiles each schema on first use, and keeps it. */
  #validate(pointer: string, value: unknown): string | undefined {
    const validate = this.#ajv?.getSchema(`discord${pointer}`)
    if (!validate) return `No schema at ${pointer}.`
    if (validate(JSON.parse(JSON.stringify(value ?? null)))) return undefined
    const deepestFirst = validate.errors?.toSorted(
      (a, b) => b.instancePath.length - a.instancePath.length,
    )
    return this.#ajv?.errorsText(deepestFirst?.slice(0, 6))
  }
}
