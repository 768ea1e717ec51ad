import type { GuildToSearch } from '../../operator/data/messages.ts'
import { describeError, hasCode } from '../../runtime/errors.ts'
import type { AskBot, Output } from './client.ts'
import { counted } from './format.ts'

const GUILDS_NAMED = 10

/** The stores that may hold data, and what could not be looked for, as a sentence each. */
export interface FoundStores {
  names: Set<string>
  gaps: string[]
}

export async function listedStores(ask: AskBot): Promise<string[]> {
  const names = ['app']
  let cursor: string | undefined
  do {
    const page = await ask('stores', { cursor })
    names.push(...page.names)
    cursor = page.cursor
  } while (cursor)
  return names
}

async function botsGuilds(ask: AskBot): Promise<GuildToSearch[]> {
  const guilds: GuildToSearch[] = []
  let after: string | undefined
  do {
    const page = await ask('guilds', { after })
    guilds.push(...page.guilds)
    after = page.after
  } while (after)
  return guilds
}

function named(guilds: GuildToSearch[]): string {
  const shown = guilds
    .slice(0, GUILDS_NAMED)
    .map(({ id, name }) => `${JSON.stringify(name)} (${id})`)
  const more = guilds.length - shown.length
  return shown.join(', ') + (more > 0 ? ` and ${counted(more, 'more server')}` : '')
}

/** Discord's refusal leaves a gap to report. A failure of the bot itself ends the export. */
function asGap(error: unknown): string {
  const codes = ['DISCORD_REFUSED', 'DISCORD_UNAVAILABLE', 'RATE_LIMITED'] as const
  if (codes.some((code) => hasCode(error, code))) return describeError(error)
  throw error
}

/** Looks for the stores that 0.1.0 left off the list: each guild's, and up to `most` members'. */
export async function searchDiscord(
  ask: AskBot,
  most: number,
  output: Output,
): Promise<FoundStores> {
  const gaps: string[] = []
  const guilds = await botsGuilds(ask).catch((error) => {
    gaps.push(`Any server or member, because Discord did not list the servers. ${asGap(error)}`)
    return []
  })
  const names = new Set(guilds.map(({ id }) => `guild:${id}`))
  const [unfinished, refused]: [GuildToSearch[], GuildToSearch[]] = [[], []]
  let refusal = ''
  let searched = 0
  for (const guild of guilds) {
    try {
      let isDone = guild.isSearched
      while (!isDone && searched < most) {
        const page = await ask('search', { guild: guild.id, most: most - searched })
        for (const name of page.found) names.add(name)
        searched += page.members
        isDone = page.isDone
        output.progress(`Looked for the stores of ${counted(searched, 'member')}`)
      }
      if (!isDone) unfinished.push(guild)
    } catch (error) {
      refusal = asGap(error)
      refused.push(guild)
    }
  }
  if (refused.length > 0) {
    const fix =
      'Listing members needs the Server Members Intent, under Bot in the Developer Portal.'
    gaps.push(`The members of ${named(refused)}. ${fix} ${refusal}`)
  }
  if (unfinished.length > 0) {
    const fix = 'The next export goes on from there, and --members raises the limit.'
    gaps.push(
      `Members of ${named(unfinished)}, past the limit of ${most.toLocaleString('en')}. ${fix}`,
    )
  }
  gaps.push(
    'Servers that the bot has left, and users who share no server with it. Nothing lists these: ' +
      'name those you know, as in --also user:<id> guild:<id>.',
  )
  return { names, gaps }
}
