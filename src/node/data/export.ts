import { existsSync } from 'node:fs'
import { type ReadPage, STORES_PER_REQUEST } from '../../operator/data/messages.ts'
import { GuildhandError } from '../../runtime/errors.ts'
import { VERSION } from '../../runtime/version.ts'
import { isStoreName, type StoredRow } from '../../store/tables.ts'
import type { AskBot, Output } from './client.ts'
import { listedStores, searchDiscord } from './find-stores.ts'
import { counted, FORMAT, FORMAT_VERSION, type Header, Tally } from './format.ts'
import { writeDataFile } from './write-file.ts'

export interface ExportOptions {
  /** Stores to include, whether or not they can be found. */
  also: string[]
  /** How many members' stores to look for. Undefined where 0.1.0 cannot have stored anything. */
  members: number | undefined
}

export function checkStoreNames(names: string[]): void {
  const wrong = names.find((name): boolean => !isStoreName(name))
  if (wrong === undefined) return
  const message = `--also takes names such as user:<id> and guild:<id>, and not ${JSON.stringify(wrong)}.`
  throw new GuildhandError('BAD_VALUE', message)
}

/** Writes all that the bot's stores hold to a file, a page at a time, and says what is in it. */
export async function exportData(
  ask: AskBot,
  path: string,
  { also, members }: ExportOptions,
  output: Output,
): Promise<void> {
  const header: Header = {
    format: FORMAT,
    version: FORMAT_VERSION,
    guildhand: VERSION,
    application: (await ask('application', {})).id,
    exportedAt: new Date().toISOString(),
  }
  const tally = new Tally()
  const withData = new Set<string>()
  let gaps: string[] = []

  await writeDataFile(path, header, async (append) => {
    const found = members === undefined ? undefined : await searchDiscord(ask, members, output)
    gaps = found?.gaps ?? []
    const names = [
      ...new Set([...(await listedStores(ask)), ...(found?.names ?? []), ...also]),
    ].sort()
    let after: ReadPage['after']
    for (let done = 0; done < names.length; ) {
      const page = await ask('read', {
        stores: names.slice(done, done + STORES_PER_REQUEST),
        after,
      })
      await append(page.text)
      for (const line of page.text.split('\n').slice(0, -1)) {
        const row: StoredRow = JSON.parse(line)
        tally.add(row)
        withData.add(row.store)
      }
      done += page.finished
      after = page.after
      output.progress(
        `Read ${done} of ${counted(names.length, 'store')}, ${counted(tally.total, 'row')}`,
      )
    }
    if (tally.total === 0 && existsSync(path)) {
      const message = `This bot stores nothing, so ${path} was not replaced. Check that it is the bot that you meant.`
      throw new GuildhandError('FILE_EXISTS', message)
    }
    return { stores: withData.size, rows: tally.total }
  })

  output.say(`Wrote ${path}, with ${counted(withData.size, 'store')}: ${tally}.`)
  const empty = also.filter((name) => !withData.has(name))
  if (empty.length > 0) output.say(`Nothing is stored under ${empty.join(', ')}.`)
  if (gaps.length === 0) return
  output.say(
    'The file has every store that was used after Guildhand 0.1.0. That release kept no list, so ' +
      'if this bot ran it, stores that have not been used since may be missing for:',
  )
  for (const gap of gaps) output.say(`  - ${gap}`)
}
