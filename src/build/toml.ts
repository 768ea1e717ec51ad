import { parse } from 'smol-toml'

/** TOML as ordinary objects. The parser's own have no prototype, so showing one in an error throws. */
export function parseToml(text: string): Record<string, unknown> {
  return structuredClone(parse(text))
}
