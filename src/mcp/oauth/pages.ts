import type { ConsentDescription } from '@cloudflare/workers-oauth-provider'
import { html, raw } from 'hono/html'
import { DISCORD_SCOPES } from './discord.ts'
import { WRITE } from './grant.ts'
import { PATHS } from './paths.ts'

type Html = ReturnType<typeof html>

const MAX_NAME_LENGTH = 60

const STYLE = `
:root { color-scheme: light dark; --line: light-dark(#d9dbe1, #41434a); --accent: #4752c4 }
body { margin: 0; padding: 8vh 1rem; font: 1rem/1.5 system-ui, sans-serif;
  background: light-dark(#f2f3f5, #1b1c20); color: light-dark(#1b1c20, #eceef2) }
main { max-width: 27rem; margin: auto; padding: 1.75rem; border: 1px solid var(--line);
  border-radius: .75rem; background: light-dark(#fff, #27292e); overflow-wrap: anywhere }
h1 { margin: 0 0 1rem; font-size: 1.3rem; line-height: 1.3 }
small { display: block; color: light-dark(#555962, #b2b6bf) }
label { display: flex; gap: .75rem; padding: .75rem 0; border-top: 1px solid var(--line) }
input { flex: none; width: 1.1rem; height: 1.1rem; accent-color: var(--accent) }
.notice { padding: .75rem; border-radius: .5rem; background: light-dark(#fff3d1, #453a17) }
.buttons { display: flex; flex-wrap: wrap; gap: .75rem; margin-top: 1rem }
button { flex: auto; padding: .65rem 1rem; font: inherit; font-weight: 600; cursor: pointer;
  color: inherit; background: none; border: 1px solid var(--line); border-radius: .5rem }
button[value=approve] { color: #fff; background: var(--accent); border-color: var(--accent) }`

const HEADERS = {
  'content-type': 'text/html; charset=utf-8',
  // There is no form-action, as browsers would apply it to the redirect to Discord or the client.
  'content-security-policy':
    "default-src 'none'; style-src 'unsafe-inline'; base-uri 'none'; frame-ancestors 'none'",
  'x-frame-options': 'DENY',
  'x-content-type-options': 'nosniff',
  // With no-referrer, the form would be posted with an Origin of "null".
  'referrer-policy': 'same-origin',
  'cache-control': 'no-store',
}

async function page(status: number, title: string, body: Html, headers = new Headers()) {
  for (const [name, value] of Object.entries(HEADERS)) headers.set(name, value)
  const text = await html`<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${title}</title>
<style>${raw(STYLE)}</style>
<main>${body}</main>
</html>`
  return new Response(String(text), { status, headers })
}

/** A client chooses its own name, which must not reorder or displace the text around it. */
function displayName(name: string): string {
  const letters = [...name.replace(/[\p{Cc}\p{Bidi_Control}]/gu, '').trim()]
  const ellipsis = letters.length > MAX_NAME_LENGTH ? '…' : ''
  return letters.slice(0, MAX_NAME_LENGTH).join('') + ellipsis || 'An unnamed app'
}

/** Asks whether a client may act for the reader. `headers` bind the form to their browser. */
export function consentPage(
  { clientName, clientDomain, redirectUri, redirectIsLoopback }: ConsentDescription,
  { handle, headers, offersWrite }: { handle: string; headers: Headers; offersWrite: boolean },
): Promise<Response> {
  const { protocol, host, href } = new URL(redirectUri)
  // In a custom URL scheme the host can be any text, so it is always shown with its scheme.
  const isWeb = /^https?:$/.test(protocol)
  const publisher = clientDomain
    ? html`It is published by <strong>${clientDomain}</strong>.`
    : 'It chose this name itself, and nobody has checked it.'
  const localNotice = html`<p class="notice">That is an app on your own device. Continue only if you
  have just started signing in from it.</p>`
  const writeChoice = html`<label><input type="checkbox" name="scope" value="${WRITE}" checked>
  <span>Make changes<small>Post through the bot, moderate and manage, wherever you could by
  hand.</small></span></label>`
  const asked = Object.entries(DISCORD_SCOPES).map(
    ([scope, tells], index) => html`${index > 0 && ' and '}${tells} (<code>${scope}</code>)`,
  )
  // The full redirect URL comes last, so that a long one cannot push anything out of view.
  const body = html`<h1>Let “<bdi>${displayName(clientName)}</bdi>” use this Discord bot as you?</h1>
<p>${publisher} Access will be sent to <strong>${isWeb ? host : `${protocol}//${host}`}</strong>.</p>
${(redirectIsLoopback || !isWeb) && localNotice}
<form method="post" action="${PATHS.authorize}">
  <input type="hidden" name="handle" value="${handle}">
  <label><input type="checkbox" checked disabled>
  <span>Read<small>The channels, messages and members that you can see, in servers that you share
  with the bot.</small></span></label>
  ${offersWrite && writeChoice}
  <div class="buttons">
    <button name="decision" value="deny">Deny</button>
    <button name="decision" value="approve">Allow, and sign in with Discord</button>
  </div>
</form>
<p><small>Discord will be asked ${asked}. You will then be sent to <code>${href}</code></small></p>`
  return page(200, 'Sign in with Discord', body, headers)
}

export function errorPage(status: number, message: string): Promise<Response> {
  const body = html`<h1>You are not signed in</h1>
<p>${message}</p>
<small>Nothing was shared. To try again, start from your assistant.</small>`
  return page(status, 'Not signed in', body)
}
