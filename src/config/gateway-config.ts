export type GatewayConfig = Record<string, unknown>
