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
  textDisplay: 10,
  label: 18,
  fileUpload: 19,
  radioGroup: 21,
  checkboxGroup: 22,
  checkbox: 23,
} as const

/** The styles of a button that sends an interaction. */
export const BUTTON_STYLES = { primary: 1, secondary: 2, success: 3, danger: 4 } as const
