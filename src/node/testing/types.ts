import type * as api from 'discord-api-types/v10'

export interface BotOptions {
  /** The project's folder, which holds wrangler.toml. Default: the working directory. */
  root?: string
  /** The folder of command files, from the root. Default: `commands`. */
  commands?: string
  /** Text to use in place of config.toml. */
  config?: string
  /** Variables and secrets for the Worker. Neither .dev.vars nor .env is read. */
  variables?: Record<string, string>
  /** Lets the bot's own `fetch` calls leave this machine. By default only loopback is reached. */
  network?: boolean
  /**
   * Fails an action whose handler reads a clock, draws a random number, fetches or writes to a
   * binding outside a step, and then waits. By default that prints a warning.
   */
  strictReplay?: boolean
  /**
   * Fails an action that makes more subrequests than Cloudflare's free plan allows, or nests them
   * too deep. By default that prints a warning.
   */
  strictLimits?: boolean
}

/** A file to attach. */
export interface Upload {
  name: string
  data: string | Uint8Array
}

/** What a person enters. A user, role or channel goes by its name or ID. */
export type Value = string | number | boolean | Upload

/** A copy of a message, as it was at one moment. */
export interface SeenMessage {
  id: string
  /** Its content, or the text of its Components V2. */
  text: string
  embeds: api.APIEmbed[]
  /** Only the person who asked can see it. */
  private: boolean
  /** The labels of the buttons that can be pressed. */
  buttons: string[]
  /** Its attachments, with their bytes. */
  files: { name: string; data: Uint8Array }[]
  /** The IDs of those who reacted, by emoji. A custom emoji goes by its name. */
  reactions: Record<string, string[]>
  /** The IDs of the people whom it notified. An edit notifies nobody. */
  pinged: string[]
  /** The whole message, in Discord's form. */
  raw: api.APIMessage
}

/** An open modal. A field's `value` is the text that it starts with. */
export interface Form {
  title: string
  fields: { id: string; label: string; value?: string }[]
}

/** What an action led to. `text`, `embeds`, `buttons` and `files` are those of all its replies. */
export interface Outcome {
  /** The messages that the action made or changed, except those that the bot posted elsewhere. */
  replies: SeenMessage[]
  text: string
  embeds: api.APIEmbed[]
  /** There are replies, and all of them are private. */
  private: boolean
  buttons: string[]
  files: SeenMessage['files']
  form?: Form
  /**
   * Submits the form. A field goes by its label or ID, and one left out keeps its preset.
   * @example await opened.answer({ Title: 'Quiz night', urgent: true })
   */
  answer(values: Record<string, Value | Value[]>): Promise<Outcome>
  /**
   * Presses a button, by label, emoji or ID, on these replies or on those that led to them.
   * @example await asked.press('Yes')
   */
  press(label: string): Promise<Outcome>
  /**
   * Picks, by label or value, in the select that offers these, or the one with this placeholder.
   * @example await menu.select(['Red', 'Blue'])
   */
  select(values: string | string[], placeholder?: string): Promise<Outcome>
}

/** Someone in Discord. Each action resolves when the bot has done all it can. */
export interface Person {
  /** Their user ID. */
  id: string
  /** @example await bot.run('/remind set', { in: '10m', text: 'Tea' }) */
  run(command: string, options?: Record<string, Value>): Promise<Outcome>
  /**
   * Runs a user command on a user's name or ID, or a message command on a message or its ID.
   * @example await bot.runOn('High Five', 'owner')
   */
  runOn(command: string, target: string | { id: string }): Promise<Outcome>
  /**
   * The suggestions for the option being typed, which is the last of `options`.
   * @example await bot.autocomplete('/help', { command: 'pi' })
   */
  autocomplete(
    command: string,
    options: Record<string, Value>,
  ): Promise<{ name: string; value: string | number }[]>
  /** Presses the latest such button that they can see, or the one on `message`. */
  press(label: string, message?: { id: string }): Promise<Outcome>
  /** Picks in the latest select that they can see and that offers these. */
  select(values: string | string[], placeholder?: string): Promise<Outcome>
  /** Writes a message. Listeners hear it when config.toml has `[gateway]`. */
  say(text: string): Promise<Outcome>
  /**
   * Reacts to `message`, or to the latest in their channel. Listeners hear it as they do `say`.
   * @example await bot.as('owner').react('⭐', message)
   */
  react(emoji: string, message?: { id: string }): Promise<Outcome>
  /** Takes back their reaction. */
  unreact(emoji: string, message?: { id: string }): Promise<Outcome>
}

export type Permission = keyof typeof api.PermissionFlagsBits

/** The simulated server. Things go by name or ID, and what it returns are copies. */
export interface TestGuild {
  id: string
  members(): api.APIGuildMember[]
  roles(): api.APIRole[]
  channels(): api.APIGuildChannel[]
  bans(): api.APIBan[]
  /** Undefined for a user who is not in the server. */
  member(user: string): api.APIGuildMember | undefined
  role(role: string): api.APIRole
  channel(channel: string): api.APIGuildChannel
  /** Oldest first, private replies included. */
  messages(channel: string): SeenMessage[]
  dms(user: string): SeenMessage[]
  /** What the bot has told Discord about a user for linked roles, if anything. */
  roleConnection(user: string): api.APIApplicationRoleConnection | undefined
  /** What `ctx.store.guild.get(key)` would give. */
  stored(key: string): Promise<unknown>

  /** Someone joins. Listeners hear it when config.toml has `[gateway]`. */
  join(username: string): Promise<Outcome>
  /** This and the rest arrange the server for a test, and send the bot no event. */
  setRoles(user: string, roles: string[]): void
  removeMember(user: string): void
  /** Changes a role, or adds it at the bottom. `permissions` replaces those that it had. */
  setRole(name: string, settings?: { permissions?: Permission[]; position?: number }): void
  /** Adds a text channel. */
  addChannel(name: string): void
  removeChannel(channel: string): void
  /** Sets what a role or a user is allowed and denied in one channel. */
  setOverwrite(
    channel: string,
    roleOrUser: string,
    permissions: { allow?: Permission[]; deny?: Permission[] },
  ): void
  closeDms(user: string): void
  /** Puts back the first members, roles, channels, bans and DM settings. Messages and storage stay. */
  reset(): void
}

/** The running bot. As a `Person` it is "member", in #general. */
export interface TestBot extends Person {
  /** Sends a request to one of the Worker's routes, such as `/hooks/github`, and waits for its work. */
  fetch(path: string, init?: RequestInit): Promise<Response>
  guild: TestGuild
  /**
   * Someone else, or somewhere else. `in` is a channel or "dm".
   * @example await bot.as('moderator', { in: 'mod-log' }).run('/audit')
   */
  as(user: string, where?: { in?: string; locale?: string }): Person
  /**
   * Moves the clock, running each job on the way. The replies are all that the bot posted.
   * @example const { text } = await bot.advance('10m')
   */
  advance(duration: string): Promise<Outcome>
  /**
   * Sends a webhook event. The replies are all that the bot posted.
   * @example await bot.emit('APPLICATION_DEAUTHORIZED', { user: { id: bot.id } })
   */
  emit(event: `${api.ApplicationWebhookEventType}`, data?: object): Promise<Outcome>
  /**
   * Calls a tool over MCP, with the operator's token. `data` is its structured result. A write's
   * `data.status` may be `pending` or `partial`, but is never `running`: this waits for its end.
   * @example const { data } = await bot.callTool('list_roles')
   */
  callTool(name: string, input?: object): Promise<{ text: string; data?: unknown }>
  /**
   * Has Discord refuse the bot's next request to a route. `code` is Discord's JSON error code.
   * @example bot.failNext('POST /channels/{channel_id}/messages', { status: 403, code: 50001 })
   */
  failNext(route: string, refusal: { status: number; code?: number }): void
  /** Kills the Worker and starts it again on the same storage. */
  restart(): Promise<void>
  /** Stops everything. Rejects if a handler has thrown since the last action. */
  close(): Promise<void>
}
