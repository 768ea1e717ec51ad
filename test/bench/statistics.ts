export function quantile(values, share) {
  const sorted = values.toSorted((a, b) => a - b)
  const at = (sorted.length - 1) * share
  const below = sorted[Math.floor(at)]
  return below + (sorted[Math.ceil(at)] - below) * (at % 1)
}

export const median = (values) => quantile(values, 0.5)

/** The median, and the middle half in brackets. */
export function spread(values, digits = 2) {
  const [low, middle, high] = [0.25, 0.5, 0.75].map((share) =>
    quantile(values, share).toFixed(digits),
  )
  return `${middle} (${low}–${high})`
}

/** Round by round, so that whatever else the machine was doing falls on both sides. */
export const ratios = (values, others) => values.map((value, round) => value / others[round])

/** Measures each subject once a round, in an order that turns. Gives each one's values by name. */
export async function alternate(subjects, rounds, measure) {
  const values = Object.fromEntries(subjects.map(({ name }) => [name, []]))
  for (let round = 0; round < rounds; round++) {
    for (let turn = 0; turn < subjects.length; turn++) {
      const subject = subjects[(round + turn) % subjects.length]
      values[subject.name].push(await measure(subject))
    }
  }
  return values
}

export function printTable(title, header, rows) {
  const line = (cells) => `| ${cells.join(' | ')} |`
  console.log(
    ['', `### ${title}`, '', line(header), line(header.map(() => '-')), ...rows.map(line)].join(
      '\n',
    ),
  )
}

export function printVerdict(target, isMet) {
  console.log(`${isMet ? 'met   ' : 'MISSED'}  ${target}`)
}
