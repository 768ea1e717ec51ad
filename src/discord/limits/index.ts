export { checkMessage, type MessageCheck } from './message.ts'
export { checkModal } from './modal.ts'
