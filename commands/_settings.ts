/** The key in a guild's store under which /setup keeps the ID of the channel for reports. */
export const REPORTS_CHANNEL = 'setup:reports-channel'
