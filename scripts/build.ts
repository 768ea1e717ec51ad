import { relative } from 'node:path'
import type { Command } from 'commander'

export function define(command: Command): void {
  command
    .description('Check the command files and bundle the Worker')
    .option('--out-dir <folder>', 'where to write the Worker (default: .guildhand/worker)')
    .addHelpText('after', '\nExample:\n  guildhand build')
    .action(async ({ outDir }: { outDir?: string }) => {
      const { buildProject } = await import('../src/build/index.ts')
      const root = process.cwd()
      const { commands, entry, warnings } = await buildProject({ root, outDir })
      for (const warning of warnings) console.warn(`Warning: ${warning}`)
      const count = commands.length === 1 ? '1 command' : `${commands.length} commands`
      console.log(`Built ${count} into ${relative(root, entry)}.`)
    })
}
