import { kindOf, type Place, Tree } from './component-tree.ts'
import { checkTextDisplay, SELECTS } from './components.ts'
import { Field } from './field.ts'
import { checkOptions, checkTextInput, checkValueCount } from './inputs.ts'

const MAX_LABEL = 45

const IN_LABEL: Place = {
  ...SELECTS,
  'Text Input'(input) {
    input.at('label').forbidden('inside a Label')
    checkTextInput(input)
  },
  'File Upload'(upload) {
    checkValueCount(upload, 10)
    upload.at('file_types').list(10)
  },
  'Radio Group': (group) => checkOptions(group, 10, 2),
  'Checkbox Group': (group) => checkValueCount(group, 10, checkOptions(group, 10, 1).length),
  Checkbox(box) {
    if (box.at('required').value) box.fail('cannot be required. Use a Checkbox Group of one option')
  },
}

function checkInput(input: Field): void {
  if (!kindOf(input)) return
  input.at('custom_id').required()
  if (input.at('disabled').value) input.at('disabled').forbidden('in a modal')
  if (input.at('min_values').value === 0 && input.at('required').value !== false) {
    input.at('min_values').fail('is 0, which needs required: false')
  }
}

const IN_ROW: Place = {
  'Text Input'(input) {
    input.at('label').required().text(MAX_LABEL, 1)
    checkTextInput(input)
  },
}

const IN_MODAL: Place = {
  Label(label, tree) {
    label.at('label').required().text(MAX_LABEL, 1)
    label.at('description').text(100)
    tree.visit(label.at('component'), IN_LABEL)
    checkInput(label.at('component'))
  },
  'Text Display': checkTextDisplay,
  'Action Row': (row, tree) => tree.visitChildren(row, IN_ROW, 1).forEach(checkInput),
}

/** Throws `INVALID_MESSAGE`, naming the field and the limit, for a modal Discord would refuse. */
export function checkModal(body: unknown): void {
  const modal = new Field(body, 'modal').required()
  modal.at('custom_id').required().text(100, 1)
  modal.at('title').required().text(45, 1)
  new Tree().visitChildren(modal, IN_MODAL, 5)
}
