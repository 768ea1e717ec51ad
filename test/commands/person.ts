import { expect } from 'vitest'

/** A modal's inputs, in order. */
export const inputsOf = ({ modal }) => modal.components.flatMap((row) => row.component ?? [])

/** Submits a modal, giving its inputs these values in order. */
export async function fillIn(bot, exchange, ...values) {
  const inputs = inputsOf(exchange)
  const entries = values.map((value, index) => [inputs[index].custom_id, value])
  return (await bot.discord.submit(exchange, Object.fromEntries(entries))).settled()
}

/** Answers the confirmation that an exchange shows, and waits for the bot to say `outcome`. */
export async function decide(bot, exchange, yes, outcome) {
  const question = () => exchange.messages.find(({ components }) => components?.length)
  await expect.poll(question).toBeDefined()
  const { id, components } = question()
  const buttons = components.flatMap((row) => row.components ?? [])
  const as = exchange.interaction.member.user.id
  const click = await bot.discord.click(id, buttons[yes ? 0 : 1].custom_id, { as })
  const texts = () => [...exchange.messages, ...click.messages].map(({ content }) => content)
  await expect.poll(() => texts().join('\n')).toContain(outcome)
}
