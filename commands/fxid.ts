import { type Context, GuildhandError, option, slash } from 'guildhand'
import { issueFxid, revokeFxid } from 'guildhand/fxgp'

async function issue(ctx: Context): Promise<string> {
  const { fxid, secret } = await issueFxid(ctx)
  return [
    'Your FXID, for any FXGP server that trusts this one:',
    `\`${fxid}\``,
    'Your secret, for **this server only**. Whoever has both can act as you here:',
    `\`${secret}\``,
    'It is not shown again, and any earlier secret has stopped working.',
  ].join('\n')
}

async function revoke(ctx: Context): Promise<string> {
  const hadOne = await revokeFxid(ctx)
  return hadOne ? 'Your secret is revoked, and its sessions have ended.' : 'You have no secret.'
}

export default slash({
  name: 'fxid',
  description: 'Get your identity for FXGP clients, with a new secret',
  contexts: ['guild'],
  ephemeral: true,
  options: { revoke: option.boolean({ description: 'Revoke your secret, and issue no new one' }) },
  async run(ctx, options) {
    try {
      return await (options.revoke ? revoke : issue)(ctx)
    } catch (error) {
      if (error instanceof GuildhandError && error.code === 'FXGP_OFF') return error.message
      throw error
    }
  },
})
