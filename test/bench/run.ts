// `npm run bench -- [suite…] [--rounds N]`. A missed target is reported, and is no failure.
import { existsSync, mkdtempSync, readdirSync, rmSync } from 'node:fs'
import { cpus, tmpdir } from 'node:os'
import { join } from 'node:path'
import { parseArgs } from 'node:util'

const SUITES = readdirSync(import.meta.dirname).filter((name) =>
  existsSync(join(import.meta.dirname, name, 'index.ts')),
)

const { values, positionals } = parseArgs({
  options: { rounds: { type: 'string', default: '40' } },
  allowPositionals: true,
})
const rounds = Number(values.rounds)
const unknown = positionals.find((name) => !SUITES.includes(name))
if (unknown || !(rounds > 0) || process.platform !== 'linux') {
  console.error(`Usage, on Linux: npm run bench -- [${SUITES.join('|')}]… [--rounds N]`)
  process.exit(1)
}

console.log(
  `${cpus().length} × ${cpus()[0].model}. Medians of ${rounds} rounds, with the middle half in brackets.`,
)
const scratch = mkdtempSync(join(tmpdir(), 'guildhand-bench-'))
try {
  for (const name of positionals.length > 0 ? positionals : SUITES) {
    const { run } = await import(`./${name}/index.ts`)
    await run({ scratch: join(scratch, name), rounds })
  }
} finally {
  rmSync(scratch, { recursive: true, force: true })
}
