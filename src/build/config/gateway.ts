import type { GatewayConfig } from '../../config/gateway-config.ts'
import type { Section } from './section.ts'

export const readGateway: Section<GatewayConfig | undefined> = () => undefined
