import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { SLOW_STARTS } from '../../src/build/slimming.ts'
import { ROOT } from '../support/project.ts'

test.each(SLOW_STARTS)('$file still has the one line that the build replaces', ({ file, from }) => {
  const source = readFileSync(join(ROOT, 'node_modules', file), 'utf8')
  expect(source.split(from)).toHaveLength(2)
})
