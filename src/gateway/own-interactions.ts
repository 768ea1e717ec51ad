import { createdAt } from '../discord/snowflakes.ts'
import type { Env } from '../runtime/env.ts'
import type { GatewayConfig } from '../settings/gateway.ts'
import { DAY_MS } from '../store/limits.ts'
import { APPROVAL_ID_PREFIX, approvalStore, listKey } from '../tools/approve/records.ts'

export interface GatewayInteraction {
  id: string
  token: string
  data?: { custom_id?: string }
  message?: { id: string }
}

/**
 * Discord sends an interaction to every program that is connected as the bot, such as `guildhand
 * serve` beside `guildhand mcp`, and takes the first answer. So a click on an approval card is left
 * to the one that posted the card.
 */
export async function isOwnInteraction(
  env: Env,
  wanted: GatewayConfig['interactions'],
  { data, message }: GatewayInteraction,
): Promise<boolean> {
  if (!data?.custom_id?.startsWith(APPROVAL_ID_PREFIX)) return wanted === 'all'
  // Nobody can approve so old a card, and any of them may say that it has expired.
  if (message && createdAt(message.id) < Date.now() - DAY_MS) return true
  const [, list = ''] = data.custom_id.split(':')
  return (await approvalStore(env).get(listKey(list))) !== undefined
}
