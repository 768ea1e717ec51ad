import { expect, test } from 'vitest'
import { JobRunner } from '../../src/store/job-runner.ts'

test("one alarm starts no more jobs than the free plan's fetches can serve", async () => {
  const row = (id) => ({ id, job: 'quick', at: 0, next_try: 0, attempts: 0, payload: 'null' })
  let rows = Array.from({ length: 60 }, (_, id) => row(String(id)))
  const table = {
    first: (except) => rows.find(({ id }) => ![...except].includes(id)),
    postpone() {},
    resultsOf: () => new Map(),
    remove: (done) => (rows = rows.filter(({ id }) => id !== done.id)),
  }
  const started = []
  const runner = new JobRunner(table, {}, async () => void started.push(started.pop() + 1), {})
  while (runner.nextAlarm() <= Date.now()) {
    started.push(0)
    await runner.drain()
  }
  expect(started).toEqual([25, 25, 10])
})
