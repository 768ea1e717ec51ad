/** Names a legacy session. The Worker leaves it out of a request that is for the shared object. */
export const SESSION_HEADER = 'mcp-session-id'
