import type { APIApplication } from 'discord-api-types/v10'
import { cleanVariable, type Env } from '../../runtime/env.ts'
import { hasCode } from '../../runtime/errors.ts'
import { optionalSetting, requiredSetting } from '../../settings/variables.ts'
import { grantToken } from '../build/register/client.ts'
import { applicationSettings, readApplication } from '../serve/application.ts'
import { type DoctorContext, type Finding, type Findings, fault, ok } from './finding.ts'
import { ignoreStatus } from './requests.ts'

/** The four look nothing alike, so a value's shape says which it is. */
const CREDENTIALS = {
  DISCORD_APPLICATION_ID: {
    kind: 'an application ID',
    shape: /^\d{17,20}$/,
    page: 'General Information > Application ID',
  },
  DISCORD_PUBLIC_KEY: {
    kind: 'a public key',
    shape: /^[\da-f]{64}$/i,
    page: 'General Information > Public Key',
  },
  DISCORD_TOKEN: {
    kind: 'a bot token',
    shape: /^(Bot\s+)?[\w-]+\.[\w-]+\.[\w-]+$/i,
    page: 'Bot > Reset Token',
  },
  DISCORD_CLIENT_SECRET: {
    kind: 'a client secret',
    shape: /^[\w-]{32}$/,
    page: 'OAuth2 > Client Secret',
  },
}
type Credential = keyof typeof CREDENTIALS
const NAMES = Object.keys(CREDENTIALS) as Credential[]

/** The name of the Discord credential that has the same value as the variable `name`, if any. */
export function credentialIn(env: Env, name: string): string | undefined {
  const value = cleanVariable(env, name)
  return value ? NAMES.find((other) => cleanVariable(env, other) === value) : undefined
}

const copyAgain = (name: Credential) =>
  `Copy ${name} from ${CREDENTIALS[name].page} in the Developer Portal.`

/** Discord gives the ID and the key to the token's holder, so only the token must be set. */
function shapeFault(env: Env, name: Credential): Finding | undefined {
  const actual = NAMES.find((other) => CREDENTIALS[other].shape.test(cleanVariable(env, name)))
  if (actual && actual !== name) {
    const message = `${name} holds what looks like ${CREDENTIALS[actual].kind}, which belongs in ${actual}.`
    return fault(message, copyAgain(name))
  }
  try {
    if (name === 'DISCORD_TOKEN') requiredSetting(env, name)
    else optionalSetting(env, name)
    return undefined
  } catch (error) {
    return fault((error as Error).message)
  }
}

/** The faults that show without asking Discord. No message quotes a value. */
export function shapeFaults(env: Env): Finding[] {
  return NAMES.flatMap((name) => shapeFault(env, name) ?? [])
}

async function mismatches(env: Env, { id, name, verify_key }: APIApplication): Promise<Finding[]> {
  const faults: Finding[] = []
  const given = (setting: Credential) =>
    shapeFault(env, setting) ? undefined : optionalSetting(env, setting)
  const mismatch = (setting: Credential) =>
    fault(
      `${setting} is not that of "${name}" (${id}), the application of DISCORD_TOKEN.`,
      `Take all the values from one application. ${copyAgain(setting)}`,
    )
  const expected = [
    ['DISCORD_APPLICATION_ID', id],
    ['DISCORD_PUBLIC_KEY', verify_key],
  ] as const
  for (const [setting, value] of expected) {
    if (given(setting) && given(setting)?.toLowerCase() !== value) faults.push(mismatch(setting))
  }
  const secret = given('DISCORD_CLIENT_SECRET')
  if (secret && !(await grantToken(env, id, secret).catch(ignoreStatus(400, 401)))) {
    faults.push(mismatch('DISCORD_CLIENT_SECRET'))
  }
  return faults
}

export async function* checkCredentials(context: DoctorContext): Findings {
  const { env } = context
  const malformed = shapeFaults(env)
  yield* malformed
  if (shapeFault(env, 'DISCORD_TOKEN')) return
  const application = await readApplication(env).catch((error) => {
    if (!hasCode(error, 'BAD_TOKEN')) throw error
  })
  if (!application) {
    yield fault(
      'Discord refuses DISCORD_TOKEN. It may have been reset.',
      copyAgain('DISCORD_TOKEN'),
    )
    return
  }
  context.application = application
  const mismatched = await mismatches(env, application)
  yield* mismatched
  Object.assign(env, applicationSettings(application))
  if (malformed.length + mismatched.length === 0)
    yield ok(`All are those of "${application.name}".`)
}
