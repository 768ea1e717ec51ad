const PART = /\{(\w+)\}/

export function isTemplate(uri: string): boolean {
  return PART.test(uri)
}

function decoded(text: string): string {
  try {
    return decodeURIComponent(text)
  } catch {
    // Some clients put a name such as "100%" into a URI as it is.
    return text
  }
}

/** The value of each `{name}` part, or undefined when the URI is not of this template. */
export function partsOf(template: string, uri: string): Record<string, string> | undefined {
  // Splitting on a group leaves fixed text at the even places, and names at the odd ones.
  const pieces = template.split(PART)
  const names = pieces.filter((_, place) => place % 2 === 1)
  const fixed = pieces.filter((_, place) => place % 2 === 0)
  const pattern = fixed.map((text) => text.replace(/[^\w]/g, '\\$&')).join('([^/]+)')
  const match = new RegExp(`^${pattern}$`).exec(uri)
  if (!match) return undefined
  return Object.fromEntries(names.map((name, place) => [name, decoded(match[place + 1] ?? '')]))
}
