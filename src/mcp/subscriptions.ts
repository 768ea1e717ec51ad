export const MAX_SUBSCRIPTIONS = 100
export const TOO_MANY_SUBSCRIPTIONS = `TOO_MANY: Subscribe to at most ${MAX_SUBSCRIPTIONS} resources.`
