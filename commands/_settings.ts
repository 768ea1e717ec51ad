/** The key in a guild's store under which /setup keeps the ID of the channel for reports. */
export const REPORTS_CHANNEL = 'setup:reports-channel'

/** The key of the ID of the channel in which new members are greeted. */
export const WELCOME_CHANNEL = 'setup:welcome-channel'
