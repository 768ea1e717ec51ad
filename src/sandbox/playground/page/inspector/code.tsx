const TOKEN = /("(?:\\.|[^"\\])*":?|\b(?:true|false|null|\d+(?:\.\d+)?)\b)/

function classOf(token: string): string {
  if (token.endsWith(':')) return 'json-key'
  return token.startsWith('"') ? 'json-text' : 'json-literal'
}

/** Preformatted text, in colour when it is JSON. */
export function Code({ text }: { text: string }) {
  const parts = /^[[{]/.test(text) ? text.split(TOKEN) : [text]
  return (
    <pre>
      {parts.map((part, at) => (at % 2 ? <span class={classOf(part)}>{part}</span> : part))}
    </pre>
  )
}
