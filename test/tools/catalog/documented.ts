/** What Discord's documentation describes, and its OpenAPI file lacks or contradicts. */
const DOCUMENTED = [
  'GET /applications/{application_id}/skus: Discord has no such operation.',
  'PATCH /applications/@me: data/description must be object,null',
]

/** Takes those out of the violations that fail a test file. */
export function excuseDocumented({ violations }) {
  const isFault = ({ operation, problem }) => !DOCUMENTED.includes(`${operation}: ${problem}`)
  violations.push(...violations.splice(0).filter(isFault))
}
