import type { Finding } from '../src/node/doctor/finding.ts'

const INDENT = ' '.repeat(11)

export function printFinding({ status, message, fix }: Finding): void {
  const text = [message, fix].filter(Boolean).join('\n').replaceAll('\n', `\n${INDENT}`)
  const label = status === 'fault' ? 'FAULT' : status
  console.log(`  ${label}`.padEnd(INDENT.length) + text)
}

export function printInvite(invite?: string | null): void {
  if (invite) console.log(`\nInvite link, with the permissions that this bot needs:\n${invite}`)
}
