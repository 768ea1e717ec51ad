export type AiConfig = Record<string, unknown>
