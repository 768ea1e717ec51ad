import type { Command } from 'commander'
import type { Finding } from '../src/node/doctor/finding.ts'
import type { DoctorReport } from '../src/node/doctor/run-checks.ts'
import { printFinding, printInvite } from './findings.ts'
import { askAtTerminal } from './terminal.ts'

interface DoctorFlags {
  url?: string
  setEndpoint?: boolean
  tryAi?: boolean
  json?: boolean
}

const EXAMPLES = `
It exits 1 when it finds a fault. Warnings and notes do not fail it.

Examples:
  guildhand doctor
  guildhand doctor --url https://bot.example.workers.dev --set-endpoint`

function printSummary({ findings, invite }: DoctorReport): void {
  const count = (status: Finding['status']) => {
    const { length } = findings.filter((finding) => finding.status === status)
    return `${length} ${status}${length === 1 ? '' : 's'}`
  }
  printInvite(invite)
  console.log(`\n${count('fault')}, ${count('warning')}.`)
}

async function doctor({ url, setEndpoint, tryAi, json }: DoctorFlags): Promise<void> {
  const { runChecks: examine } = await import('../src/node/doctor/run-checks.ts')
  const progress = json ? console.error : console.log
  const report = await examine({
    root: process.cwd(),
    url,
    tryAi,
    approve: setEndpoint ? async () => true : askAtTerminal,
    onCheck: (check) => progress(`Checking ${check}…`),
    onFinding: json ? undefined : printFinding,
  })
  if (json) console.log(JSON.stringify(report, null, 2))
  else printSummary(report)
  if (!report.ok) process.exitCode = 1
}

export function define(command: Command): void {
  command
    .description('Check the settings, Discord and the deployed Worker, and say what to fix')
    .option('--url <address>', "the deployed Worker (default: PUBLIC_URL, or Discord's endpoint)")
    .option('--set-endpoint', "point Discord's endpoint URL at that Worker without asking")
    .option('--try-ai', 'ask each AI provider one short question, which it charges for')
    .option('--json', 'print the findings as JSON')
    .addHelpText('after', EXAMPLES)
    .action(doctor)
}
