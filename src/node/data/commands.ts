import type { OperatorClient } from '../operator/client.ts'
import { withOperator } from '../operator/connect.ts'
import { collect } from '../status/collect.ts'
import type { BotChoice } from '../stdio/find-bot.ts'
import { dataClient, type Output } from './client.ts'
import { checkStoreNames, exportData } from './export.ts'
import { counted } from './format.ts'
import { type ImportOptions, importData } from './import.ts'
import { openDataFile } from './read-file.ts'
import { checkReplaceable } from './write-file.ts'

export interface ExportFlags extends BotChoice {
  force?: boolean
  also: string[]
  members: number
}

export type ImportFlags = BotChoice & ImportOptions

/** The work that stays behind, with counts if the bot can give them all. */
async function unmovedWork(client: OperatorClient): Promise<string> {
  const { reports } = await collect(client).catch(() => ({ reports: undefined }))
  const count = (wanted: string) => reports?.filter(({ kind }) => kind === wanted).length ?? 0
  if (!reports || count('unread') > 0) return 'waiting conversations, running batches'
  const batches = count('batch')
  const conversations = counted(count('conversation'), 'waiting conversation')
  return `${conversations}, ${batches} running batch${batches === 1 ? '' : 'es'}`
}

export async function runExport(path: string, flags: ExportFlags, output: Output): Promise<void> {
  checkStoreNames(flags.also)
  checkReplaceable(path, flags.force)
  await withOperator(process.cwd(), flags, async (client, bot, kind) => {
    output.say(`Exporting from ${bot}.`)
    // `guildhand mcp` came after 0.1.0, so all its stores are on the list.
    const members = kind === 'mcp' ? undefined : flags.members
    await exportData(dataClient(client), path, { also: flags.also, members }, output)
    output.say(
      `Not in the file: ${await unmovedWork(client)}, sign-ins, MCP sessions, FXGP's identities ` +
        'and sanctions, and your own bindings.',
    )
  })
}

export async function runImport(path: string, flags: ImportFlags, output: Output): Promise<void> {
  output.progress(`Checking ${path}`)
  const file = await openDataFile(path)
  await withOperator(process.cwd(), flags, async (client, bot, kind) => {
    const source = `the export of ${file.header.exportedAt}`
    output.say(
      flags.dryRun ? `Comparing ${source} with ${bot}.` : `Importing ${source} into ${bot}.`,
    )
    await importData(dataClient(client), file, flags, output)
    if (kind === 'mcp' && !flags.dryRun) {
      output.say('There, jobs run only while a client has `guildhand mcp` open.')
    }
  })
}
