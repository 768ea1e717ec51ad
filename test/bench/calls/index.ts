import { mkdtempSync } from 'node:fs'
import { join } from 'node:path'
import { alternate, median, printTable, printVerdict, ratios, spread } from '../statistics.ts'
import { CALLS, listCase } from './cases.ts'
import { coldCpu, warmCpu } from './measures.ts'
import { buildBot, openSite } from './site.ts'
import { buildStock, defaultTools } from './stock.ts'

const TIMES_FASTER = 5
const WARM_LIMIT_MS = 5
const WARM_UP = 200
/** The machine's speed drifts over minutes, and processes differ, so no one pass stands for it. */
const PASSES = 5
const REQUESTS = 10
const MAX_COLD_ROUNDS = 10

/** Gives each case a process of its own, warmed up, for as long as `work` takes. */
async function withSubjects(scratch, cases, work, { warmUp = WARM_UP } = {}) {
  const subjects = []
  try {
    for (const { name, built, open } of cases) {
      const site = await openSite(mkdtempSync(join(scratch, 'site-')), built)
      const subject = { name, site }
      subjects.push(subject)
      await site.restart()
      subject.prepare = await open(site)
      await warmCpu(subject, warmUp)
    }
    return await work(subjects)
  } finally {
    await Promise.all(subjects.map(({ site }) => site.close()))
  }
}

/** Each case's values in each pass, by name. A pass has new processes, and all the rounds. */
async function warm(scratch, cases, rounds) {
  const passes = []
  while (passes.length < PASSES) {
    const measure = (subjects) => alternate(subjects, rounds, (one) => warmCpu(one, REQUESTS))
    passes.push(await withSubjects(scratch, cases, measure))
  }
  return Object.fromEntries(cases.map(({ name }) => [name, passes.map((pass) => pass[name])]))
}

/** The lowest and highest median of a pass. */
function range(passes) {
  const medians = passes.map(median)
  return `${Math.min(...medians).toFixed(1)}–${Math.max(...medians).toFixed(1)}`
}

async function lists(scratch, bot, rounds) {
  const tools = await defaultTools()
  const stock = await buildStock(scratch, tools)
  const results = []
  for (const protocol of ['2026', '2025']) {
    const cases = [
      { ...listCase('guildhand', protocol, tools), built: bot },
      { ...listCase('stock', protocol, tools), built: stock },
    ]
    const [ours, theirs] = Object.values(await warm(scratch, cases, rounds))
    const passes = ours.map((values, pass) => ratios(theirs[pass], values))
    results.push({
      protocol,
      ours: ours.flat(),
      theirs: theirs.flat(),
      faster: passes.flat(),
      passes,
    })
  }
  printTable(
    `tools/list of ${tools.length} tools, warm: CPU a request`,
    ['MCP', 'guildhand, ms', 'stock SDK server, ms', '× faster', `by pass, of ${PASSES}`],
    results.map(({ protocol, ours, theirs, faster, passes }) => [
      protocol,
      spread(ours),
      spread(theirs),
      spread(faster, 1),
      range(passes),
    ]),
  )
  console.log()
  for (const { protocol, faster } of results) {
    printVerdict(
      `at least ${TIMES_FASTER} × faster, MCP ${protocol}`,
      median(faster) >= TIMES_FASTER,
    )
  }
}

async function calls(scratch, cases, rounds) {
  const coldRounds = Math.min(rounds, MAX_COLD_ROUNDS)
  const passes = await warm(scratch, cases, rounds)
  const warmMs = Object.fromEntries(cases.map(({ name }) => [name, passes[name].flat()]))
  const cold = (subjects) => alternate(subjects, coldRounds, coldCpu)
  const coldMs = await withSubjects(scratch, cases, cold, { warmUp: 1 })
  printTable(
    "Calls: the whole process's CPU a request",
    ['Request', 'warm, ms', `by pass, of ${PASSES}`, `cold, ms (${coldRounds} rounds)`],
    cases.map(({ name }) => [
      name,
      spread(warmMs[name]),
      range(passes[name]),
      spread(coldMs[name], 1),
    ]),
  )
  console.log(
    "\nThis counts the Durable Objects, and workerd's own HTTP and SQLite work. Cloudflare",
    "counts those apart from the Worker's CPU, or not at all.\n",
  )
  for (const { name } of cases) {
    printVerdict(`under ${WARM_LIMIT_MS} ms warm: ${name}`, median(warmMs[name]) < WARM_LIMIT_MS)
  }
}

export async function run({ scratch, rounds }) {
  const bot = await buildBot(scratch)
  const cases = CALLS.map((one) => ({ ...one, built: bot }))
  await lists(scratch, bot, rounds)
  await calls(scratch, cases, rounds)
}
