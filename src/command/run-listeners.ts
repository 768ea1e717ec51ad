import { Journal } from '../session/journal.ts'
import { BaseContext, type Setting } from './create-context.ts'

/** Runs every listener of an event side by side. One that throws is logged and stops no other. */
export async function runListeners(setting: Setting, event: string, data: unknown): Promise<void> {
  const { app, log } = setting
  const loaders = Object.hasOwn(app.listeners, event) ? app.listeners[event] : undefined
  const place = data as
    | { guild_id?: string; guild?: { id: string }; user?: { id: string } }
    | undefined
  const caller = { kind: 'automation', name: `listener ${event}` } as const
  const guildId = place?.guild_id ?? place?.guild?.id
  const party = { caller, door: 'automation', guildId, userId: place?.user?.id } as const
  await Promise.all(
    (loaders ?? []).map(async (load) => {
      try {
        const ctx = new BaseContext(setting, party, new Journal())
        await (await load()).run(ctx, data as never)
      } catch (error) {
        log.error('listener failed', { event, error })
      }
    }),
  )
}
