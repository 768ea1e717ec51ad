import { expect } from 'vitest'

export const controls = (message) =>
  (message.components ?? []).flatMap((row) => row.components ?? [])

/** Presses the button with this label. */
export function press(bot, message, label, who = {}) {
  const { custom_id } = controls(message).find((control) => control.label === label)
  return bot.discord.click(message.id, custom_id, who)
}

/** Picks values in the message's select. */
export function pick(bot, message, values, who = {}) {
  const { custom_id } = controls(message).find((control) => control.type !== 2)
  return bot.discord.click(message.id, custom_id, { values, ...who })
}

/** Waits for the newest message whose text matches. */
export async function messageSaying(bot, pattern) {
  const find = () =>
    [...bot.discord.state.messages.values()].findLast(({ content }) => pattern.test(content))
  await expect.poll(find).toBeDefined()
  return find()
}

/** The `Session` objects that still have tables. */
export async function storedSessions(bot) {
  const stored = []
  for (const id of await bot.objects('Session')) {
    const tables = await bot.sql(
      'Session',
      id,
      "SELECT name FROM sqlite_master WHERE name = 'journal'",
    )
    if (tables.length > 0) stored.push(id)
  }
  return stored
}
