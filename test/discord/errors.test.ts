import { readFileSync } from 'node:fs'
import { RESTJSONErrorCodes } from 'discord-api-types/v10'
import { expect, test } from 'vitest'
import { FIXES } from '../../src/discord/error-fixes.ts'
import { errorFromData, errorToData } from '../../src/discord/errors.ts'
import { discordError } from '../../src/discord/response-error.ts'
import { GuildhandError } from '../../src/runtime/errors.ts'

const badForm = discordError(
  400,
  {
    code: 50035,
    message: 'Invalid Form Body',
    errors: { embeds: { 0: { title: { _errors: [{ message: 'Too long.' }] } } } },
  },
  'POST /route',
)

test('nested form errors are listed by field', () => {
  expect(badForm.message).toBe(
    'Discord refused POST /route (400, code 50035): Invalid Form Body\nembeds[0].title: Too long.',
  )
})

test.each([
  [401, { code: 0 }, 'BAD_TOKEN'],
  [401, { code: 50027 }, 'DISCORD_REFUSED'],
  [404, null, 'DISCORD_REFUSED'],
  [429, '<html>', 'RATE_LIMITED'],
  [502, undefined, 'DISCORD_UNAVAILABLE'],
])('%i with %j is %s', (status, body, code) => {
  expect(discordError(status, body, 'GET /route')).toMatchObject({ code, status })
})

test("a webhook's token stays out of the message", () => {
  const token = 'a'.repeat(68)
  expect(discordError(404, {}, `POST /webhooks/1/${token}`).message).not.toContain(token)
})

test.each([badForm, new GuildhandError('CODE', 'Text'), new TypeError('Text')])(
  '$name survives JSON',
  (error) => {
    const copy = errorFromData(JSON.parse(JSON.stringify(errorToData(error))))
    expect(copy).toBeInstanceOf(error.constructor)
    expect(copy).toMatchObject({ ...error, name: error.name, message: error.message })
  },
)

test("each fix is for a code of Discord's, and names only tools and parameters that exist", () => {
  const codes = FIXES.flatMap(([ofFix]) => ofFix)
  expect(codes.filter((code) => !RESTJSONErrorCodes[code])).toEqual([])
  expect(new Set(codes).size).toBe(codes.length)
  const reference = readFileSync(new URL('../../docs/tools.md', import.meta.url), 'utf8')
  const named = FIXES.flatMap(([, fix]) => fix.match(/\w+_\w+/g) ?? [])
  expect(named.filter((name) => !new RegExp(`\\b${name}\\b`).test(reference))).toEqual([])
})
