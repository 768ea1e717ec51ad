/** The code of the sandbox's warning that Cloudflare would have refused a subrequest. */
export const SUBREQUEST_CODE = 'SUBREQUEST_LIMIT'
