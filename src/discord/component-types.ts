/** Discord's number for each kind of component. */
export const COMPONENT_TYPES = {
  row: 1,
  button: 2,
  stringSelect: 3,
  textInput: 4,
  userSelect: 5,
  roleSelect: 6,
  mentionableSelect: 7,
  channelSelect: 8,
  section: 9,
  textDisplay: 10,
  thumbnail: 11,
  mediaGallery: 12,
  file: 13,
  separator: 14,
  container: 17,
  label: 18,
  fileUpload: 19,
  radioGroup: 21,
  checkboxGroup: 22,
  checkbox: 23,
} as const

/** The styles of a button that sends an interaction. */
export const BUTTON_STYLES = { primary: 1, secondary: 2, success: 3, danger: 4 } as const

/** The styles of a button that Discord handles itself. */
export const PASSIVE_BUTTON_STYLES = { link: 5, premium: 6 } as const
