// What workerd's KV binding talks to, in memory.
const values = new Map()

export default {
  async fetch(request) {
    const key = new URL(request.url).pathname.slice(1)
    if (request.method === 'PUT') values.set(key, await request.text())
    else if (request.method === 'DELETE') values.delete(key)
    else if (key === '') return Response.json({ keys: [], list_complete: true })
    else if (!values.has(key)) return new Response(null, { status: 404 })
    return new Response(values.get(key))
  },
}
