import { listener } from 'guildhand'
import { expectTypeOf, test } from 'vitest'

test("a listener's data is typed by its event", () => {
  listener({
    event: 'MESSAGE_CREATE',
    run: (_ctx, { content }) => expectTypeOf(content).toEqualTypeOf<string>(),
  })
  listener({ event: 'RAW', run: (_ctx, { op }) => expectTypeOf(op).toExtend<number>() })
  // @ts-expect-error a member has no content
  listener({ event: 'GUILD_MEMBER_ADD', run: (_ctx, { content }) => content })
  // @ts-expect-error an unknown intent
  listener({ event: 'READY', intents: ['Content'], run() {} })
})
