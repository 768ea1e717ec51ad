import { describeError } from './errors.ts'
import { type Env, requiredSetting } from './settings.ts'

const NEEDED = ['DISCORD_APPLICATION_ID', 'DISCORD_PUBLIC_KEY', 'DISCORD_TOKEN'] as const

/** What is wrong with the three settings that every bot needs. Names them, never their values. */
export function settingProblems(env: Env): string[] {
  return NEEDED.flatMap((name) => {
    try {
      requiredSetting(env, name)
      return []
    } catch (error) {
      return [describeError(error)]
    }
  })
}
