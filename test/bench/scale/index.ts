import { mkdtempSync } from 'node:fs'
import { join } from 'node:path'
import { buildBot, openSite } from '../calls/site.ts'
import { alternate, median, printTable, printVerdict, ratios, spread } from '../statistics.ts'
import { memoryOf } from './memory.ts'
import { SCENES } from './scenes.ts'

const GROWTH = 10
/** A job that asks for no more should cost no more, but for noise and a deeper index. */
const STEADY_GROWTH = 1.5
const LIMIT_MB = 128
const SHORT = { warmUp: 15, maxRounds: Infinity }
const LONG = { warmUp: 1, maxRounds: 5 }

async function measure(sides, job, rounds) {
  const { warmUp, maxRounds } = job.long ? LONG : SHORT
  const cpuOf = async ({ site, size }) => site.cpuOf(await job.prepare(site, size))
  const memory = []
  for (const { site, size } of sides) {
    await site.restart()
    memory.push(await memoryOf(site, await job.prepare(site, size)))
    await site.restart()
  }
  await alternate(sides, warmUp, cpuOf)
  const { usual, large } = await alternate(sides, Math.min(rounds, maxRounds), cpuOf)
  return { ...job, usual, large, growth: ratios(large, usual), memory }
}

async function play(scratch, bot, { of, usual, furnish, jobs }, rounds) {
  const sides = []
  try {
    for (const [name, size] of Object.entries({ usual, large: usual * GROWTH })) {
      const site = await openSite(mkdtempSync(join(scratch, 'site-')), bot)
      sides.push({ name, size, site })
      await site.restart()
      await furnish?.(site, size)
    }
    const scene = `${sides.map(({ size }) => size.toLocaleString('en')).join(' → ')} ${of}`
    const results = []
    for (const job of jobs) results.push({ scene, ...(await measure(sides, job, rounds)) })
    return results
  } finally {
    await Promise.all(sides.map(({ site }) => site.close()))
  }
}

function report(results) {
  const both = (memory, field) => memory.map((side) => side[field].toFixed(1)).join(' → ')
  printTable(
    'Ten times the usual size',
    ['Size', 'Job', 'CPU, ms', '× CPU', 'Peak heap, MB', 'Process over idle, MB'],
    results.map(({ scene, name, usual, large, growth, memory }) => [
      scene,
      name,
      `${median(usual).toFixed(1)} → ${median(large).toFixed(1)}`,
      spread(growth),
      both(memory, 'heap'),
      both(memory, 'process'),
    ]),
  )
  console.log(
    `\nJobs that read all of something have at most ${LONG.maxRounds} rounds.`,
    'Memory is from one run in a new process.\n',
  )
  const verdict = (target, holds) => {
    const misses = results.filter((result) => !holds(result)).map(({ name }) => name)
    printVerdict([target, ...misses].join('; not for: '), misses.length === 0)
  }
  verdict(`CPU grows at most ${GROWTH} ×`, ({ growth }) => median(growth) <= GROWTH)
  verdict(
    `CPU grows at most ${STEADY_GROWTH} × for a job that stays the same`,
    ({ steady, growth }) => !steady || median(growth) <= STEADY_GROWTH,
  )
  verdict(
    `the heap over idle grows at most ${GROWTH} ×`,
    ({ memory: [usual, large] }) => large.added <= usual.added * GROWTH,
  )
  verdict(`the heap stays within ${LIMIT_MB} MB`, ({ memory }) =>
    memory.every(({ heap }) => heap <= LIMIT_MB),
  )
}

export async function run({ scratch, rounds }) {
  const bot = await buildBot(scratch)
  const results = []
  for (const scene of SCENES) results.push(...(await play(scratch, bot, scene, rounds)))
  report(results)
}
