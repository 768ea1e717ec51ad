// The build puts this in place of @ai-sdk/anthropic when no provider has that wire format.

export function createAnthropic(): never {
  throw new Error(
    "Anthropic's client was left out of this build, since config.toml does not use it.",
  )
}
