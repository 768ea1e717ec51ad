import { BaseSequencer, type TestSpecification } from 'vitest/node'

/** These spend minutes waiting on Discord's rate limits, which other files can use. */
const SLOW = /every-tool\/(permissions|undo)|change-sets\/batch/

/** With no earlier run to go by, Vitest starts the largest files first, and these too late. */
export class SlowFirst extends BaseSequencer {
  override async sort(files: TestSpecification[]): Promise<TestSpecification[]> {
    const rank = ({ moduleId }: TestSpecification) => (SLOW.test(moduleId) ? 0 : 1)
    return (await super.sort(files)).sort((a, b) => rank(a) - rank(b))
  }
}
