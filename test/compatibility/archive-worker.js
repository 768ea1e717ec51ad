// Takes the bot's place on its storage, and reads or fills that through Cloudflare's public API.
import { DurableObject } from 'cloudflare:workers'

/** Where Miniflare notes an object's name, if it has one. */
const NAMES = '__miniflare_do_name'
const OWN_SCHEMA = `SELECT type, name, sql FROM sqlite_master
  WHERE sql IS NOT NULL AND name NOT GLOB '_*' AND name NOT GLOB 'sqlite_*' ORDER BY rowid`

export class Archive extends DurableObject {
  #dumpTable(table) {
    const { sql } = this.ctx.storage
    const quoted = sql.exec(`SELECT * FROM ${table}`).columnNames.map((name) => `quote("${name}")`)
    const rows = [...sql.exec(`SELECT ${quoted} FROM ${table}`).raw()]
    return rows.map((row) => `INSERT INTO ${table} VALUES (${row.join(', ')});`)
  }

  async dump() {
    const { storage } = this.ctx
    const schema = storage.sql.exec(OWN_SCHEMA).toArray()
    const statements = schema.flatMap(({ type, name, sql }) => [
      `${sql};`,
      ...(type === 'table' ? this.#dumpTable(name) : []),
    ])
    const isNamed = storage.sql.exec(`SELECT 1 FROM sqlite_master WHERE name = '${NAMES}'`).next()
    return {
      name: isNamed.done ? undefined : storage.sql.exec(`SELECT name FROM ${NAMES}`).one().name,
      alarm: await storage.getAlarm(),
      kv: Object.fromEntries(storage.kv.list()),
      sql: statements.join('\n'),
    }
  }

  async load({ alarm, kv, sql }) {
    const { storage } = this.ctx
    if (sql) storage.sql.exec(sql)
    for (const [key, value] of Object.entries(kv)) storage.kv.put(key, value)
    if (alarm) await storage.setAlarm(alarm)
  }

  /** The alarm is the bot's, so it is kept for the bot. */
  alarm() {
    return this.ctx.storage.setAlarm(Date.now() + 1000)
  }
}

function stubOf(env, { className, name, id }) {
  const namespace = env[className]
  return name ? namespace.getByName(name) : namespace.get(namespace.idFromString(id))
}

const OPERATIONS = {
  dump: (env, object) => stubOf(env, object).dump(),
  load: (env, object) => stubOf(env, object).load(object),
  async dumpKv({ OAUTH_KV: kv }) {
    const { keys } = await kv.list()
    return Promise.all(keys.map(async (key) => ({ ...key, value: await kv.get(key.name) })))
  },
  // The provider checks each record's own expiry. KV's goes by real time, and is left out.
  loadKv: ({ OAUTH_KV: kv }, { name, value, metadata }) => kv.put(name, value, { metadata }),
}

export default {
  async fetch(request, env) {
    const { operation, ...given } = await request.json()
    return Response.json((await OPERATIONS[operation](env, given)) ?? null)
  },
}
