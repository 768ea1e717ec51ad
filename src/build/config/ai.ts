import type { AiConfig } from '../../config/ai-config.ts'
import type { Section } from './section.ts'

export const readAi: Section<AiConfig> = () => ({})
