import { STORES_PER_REQUEST } from '../../operator/data/messages.ts'
import { describeError, GuildhandError } from '../../runtime/errors.ts'
import type { ImportMode, RowOutcome } from '../../store/rows.ts'
import { belongsToJob, type StoredRow } from '../../store/tables.ts'
import type { AskBot, Output } from './client.ts'
import { counted, kindOf, Tally } from './format.ts'
import type { DataFile } from './read-file.ts'

const PAGE_LENGTH = 512 * 1024
const PAGE_ROWS = 1000
const CONFLICTS_SHOWN = 20
const FREE_WRITES_A_DAY = 100_000
/** Roughly: its tables, its alarm and its place on the list of stores. */
const WRITES_PER_STORE = 15

export interface ImportOptions {
  overwrite?: boolean
  keep?: boolean
  dryRun?: boolean
  /** False leaves out jobs, with their records. */
  jobs?: boolean
  otherApplication?: boolean
  /** Asks a person, if one is there. */
  confirm?: ((question: string) => Promise<boolean>) | undefined
}

type Tallies = Record<RowOutcome, Tally>

const isJob = ({ table }: StoredRow) => table === 'jobs'
const newTallies = (): Tallies => ({
  new: new Tally(),
  same: new Tally(),
  different: new Tally(),
  expired: new Tally(),
})

async function* pagesOf(file: DataFile, isWanted: (row: StoredRow) => boolean) {
  const newPage = () => ({ rows: [] as StoredRow[], stores: new Set<string>(), length: 0 })
  let page = newPage()
  for await (const { row, length } of file.rows()) {
    if (!isWanted(row)) continue
    page.rows.push(row)
    page.stores.add(row.store)
    page.length += length
    const { rows, stores } = page
    if (page.length < PAGE_LENGTH && rows.length < PAGE_ROWS && stores.size < STORES_PER_REQUEST)
      continue
    yield rows
    page = newPage()
  }
  if (page.rows.length > 0) yield page.rows
}

/** Sends the wanted rows to the bot, and gives each back with how it compared. */
async function* send(
  ask: AskBot,
  file: DataFile,
  mode: ImportMode,
  isWanted: (row: StoredRow) => boolean,
): AsyncGenerator<[StoredRow, RowOutcome]> {
  for await (const rows of pagesOf(file, isWanted)) {
    const outcomes = await ask('write', { rows, mode, file: file.trailer.sha256 })
    yield* rows.map((row, at): [StoredRow, RowOutcome] => [row, outcomes[at] as RowOutcome])
  }
}

function describeRow(stored: StoredRow): string {
  const { store, row } = stored
  const name = row.space ? `${row.space}/${row.key}` : (row.key ?? row.id)
  return `${store}: ${kindOf(stored)} ${JSON.stringify(name)}`
}

async function checkApplication(ask: AskBot, { header }: DataFile): Promise<void> {
  const { id } = await ask('application', {})
  if (id === header.application) return
  throw new GuildhandError(
    'OTHER_APPLICATION',
    `The file is from the Discord application ${header.application}, and this bot is ${id}. ` +
      'Nothing was written. Check which bot you mean, or add --other-application to import it anyway.',
  )
}

/** Compares the file with the bot's data, writes nothing, and says what an import would do. */
async function showPlan(
  ask: AskBot,
  file: DataFile,
  withJobs: boolean,
  output: Output,
): Promise<Tallies> {
  const plan = newTallies()
  const conflicts: string[] = []
  const stores = new Set<string>()
  let [rows, writes, overdue] = [0, 0, 0]
  for await (const [stored, outcome] of send(
    ask,
    file,
    'check',
    (row) => withJobs || !belongsToJob(row),
  )) {
    plan[outcome].add(stored)
    output.progress(`Compared ${++rows} of ${counted(file.trailer.rows, 'row')}`)
    if (outcome === 'same' || outcome === 'expired') continue
    if (outcome === 'different' && conflicts.length < CONFLICTS_SHOWN)
      conflicts.push(describeRow(stored))
    if (isJob(stored) && Number(stored.row.next_try) <= Date.now()) overdue++
    // Cloudflare counts a write to an index too, and a job leaves a note that it was imported.
    writes += belongsToJob(stored) ? 4 : stored.row.expires ? 2 : 1
    stores.add(stored.store)
  }
  writes += stores.size * WRITES_PER_STORE

  output.say(`New: ${plan.new}.`)
  if (plan.same.total > 0) output.say(`Here already: ${plan.same}.`)
  if (plan.expired.total > 0) output.say(`Expired since the export: ${plan.expired}.`)
  if (plan.different.total > 0) output.say(`Different here: ${plan.different}.`)
  for (const conflict of conflicts) output.say(`  ${conflict}`)
  const unshown = plan.different.total - conflicts.length
  if (unshown > 0) output.say(`  and ${unshown.toLocaleString('en')} more`)
  if (plan.new.of('job') > 0) {
    output.say(
      'If the bot that this file came from keeps running, its jobs will run in both places.',
    )
  }
  if (overdue > 0) {
    output.say(
      `Overdue, and so to run at once: ${counted(overdue, 'job')}. --no-jobs leaves all jobs out.`,
    )
  }
  if (writes > FREE_WRITES_A_DAY) {
    output.say(
      `This takes about ${counted(writes, 'row write')}, and Cloudflare's free plan allows 100,000 a day. ` +
        'There the bot could store nothing more until midnight UTC. Run the import again then to go on.',
    )
  }
  return plan
}

async function chooseMode(conflicts: number, options: ImportOptions): Promise<ImportMode> {
  if (options.overwrite) return 'overwrite'
  if (options.keep || conflicts === 0) return 'keep'
  const rows = counted(conflicts, 'row')
  if (await options.confirm?.(`Replace the ${rows} here with the file's?`)) return 'overwrite'
  throw new GuildhandError(
    'CONFLICT',
    `The file and the bot differ in ${rows}, so nothing was written. Add --keep to import only ` +
      "what is new, or --overwrite to take the file's values too.",
  )
}

/** Adds a file's rows to the bot's stores. It deletes nothing, and is safe to run again. */
export async function importData(
  ask: AskBot,
  file: DataFile,
  options: ImportOptions,
  output: Output,
): Promise<void> {
  const withJobs = options.jobs !== false
  if (!options.otherApplication) await checkApplication(ask, file)
  const plan = await showPlan(ask, file, withJobs, output)
  if (options.dryRun) return output.say('Nothing was written, because of --dry-run.')
  const mode = await chooseMode(plan.different.total, options)

  const done = newTallies()
  let rows = 0
  // Jobs come last, because one that is due runs at once and may read any store.
  const passes = [(row: StoredRow) => !belongsToJob(row), ...(withJobs ? [belongsToJob] : [])]
  try {
    for (const isWanted of passes) {
      for await (const [row, outcome] of send(ask, file, mode, isWanted)) {
        done[outcome].add(row)
        output.progress(`Imported ${++rows} of ${counted(file.trailer.rows, 'row')}`)
      }
    }
  } catch (error) {
    throw new GuildhandError(
      'IMPORT_INCOMPLETE',
      `The import stopped after ${rows} of ${counted(file.trailer.rows, 'row')}. Run it again to ` +
        `go on: what has arrived is not written twice. ${describeError(error)}`,
    )
  }
  output.say(`Imported ${done.new}.`)
  if (done.different.total === 0) return
  output.say(`${mode === 'overwrite' ? 'Replaced' : "Kept the bot's own"} ${done.different}.`)
}
