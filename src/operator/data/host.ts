import { errorToData, type RpcResult } from '../../discord/errors.ts'
import type { SessionHost } from '../../replay/session-object.ts'
import type { Env } from '../../runtime/env.ts'
import { requiredSetting } from '../../settings/variables.ts'
import { callNamedStore } from '../../store/call-store.ts'
import { invalid, MAX_PAGE_SIZE } from '../../store/limits.ts'
import type { RowOutcome } from '../../store/rows.ts'
import { INDEX_STORE, STORES_SPACE } from '../../store/store-list.ts'
import { isStoredRow, isStoreName } from '../../store/tables.ts'
import { type DataRequests, type ReadPage, STORES_PER_REQUEST } from './messages.ts'
import { listGuilds, searchMembers } from './search.ts'

const PAGE_LENGTH = 512 * 1024
/** Cloudflare allows six connections at once. Each may bring a row of 2 MB. */
const READS_AT_ONCE = 6

type RequestOf<Name extends keyof DataRequests> = Parameters<DataRequests[Name]>[0]
type Handlers = {
  [Name in keyof DataRequests]: (
    env: Env,
    request: RequestOf<Name>,
  ) => Promise<ReturnType<DataRequests[Name]>>
}

function checkStores(names: string[]): void {
  if (names.length <= STORES_PER_REQUEST && names.every(isStoreName)) return
  throw invalid('The stores', `up to ${STORES_PER_REQUEST} of app, guild:<id> and user:<id>`)
}

async function listStores(env: Env, { cursor = '' }: RequestOf<'stores'>) {
  const request = { space: STORES_SPACE, prefix: '', limit: MAX_PAGE_SIZE, cursor }
  const page = await callNamedStore(env, INDEX_STORE, 'list', request)
  return { names: page.entries.map(({ key }) => key), cursor: page.cursor }
}

async function read(env: Env, { stores, after }: RequestOf<'read'>): Promise<ReadPage> {
  checkStores(stores)
  let [text, finished] = ['', 0]
  while (finished < stores.length) {
    // A store that has filled one page may fill the next, which would waste the reads beside it.
    const place = finished === 0 ? after : undefined
    const reads = stores
      .slice(finished, finished + (place ? 1 : READS_AT_ONCE))
      .map((store) => callNamedStore(env, store, 'readRows', { store, after: place }))
    for (const page of await Promise.all(reads)) {
      text += page.text
      if (!page.after) finished++
      if (page.after || text.length >= PAGE_LENGTH) return { text, finished, after: page.after }
    }
  }
  return { text, finished }
}

async function write(env: Env, { rows, mode, file }: RequestOf<'write'>): Promise<RowOutcome[]> {
  if (!rows.every(isStoredRow))
    throw invalid('Each row', 'one that this version of Guildhand stores')
  const byStore = Map.groupBy(rows, ({ store }) => store)
  checkStores([...byStore.keys()])
  const outcomes = new Map<string, RowOutcome[]>()
  await Promise.all(
    [...byStore].map(async ([store, own]) => {
      outcomes.set(store, await callNamedStore(env, store, 'writeRows', { rows: own, mode, file }))
    }),
  )
  return rows.map(({ store }) => outcomes.get(store)?.shift() as RowOutcome)
}

const HANDLERS: Handlers = {
  application: async (env) => ({ id: requiredSetting(env, 'DISCORD_APPLICATION_ID') }),
  stores: listStores,
  guilds: (env, { after }) => listGuilds(env, after),
  search: (env, { guild, most }) => searchMembers(env, guild, most),
  read,
  write,
}

/** Does the work of `guildhand data` in a `Session` object, for its CPU. It stores nothing there. */
export function dataHost(env: Env): SessionHost<Uint8Array> {
  return {
    async receive(body): Promise<RpcResult> {
      try {
        const { name, request } = JSON.parse(new TextDecoder().decode(body))
        if (!Object.hasOwn(HANDLERS, name)) throw invalid('The request', 'one that this bot knows')
        const result = await HANDLERS[name as keyof Handlers](env, request)
        return { result: new TextEncoder().encode(JSON.stringify(result)) }
      } catch (error) {
        return { error: errorToData(error) }
      }
    },
    async alarm() {},
  }
}
