import { isRecord, type UnknownRecord } from '../../runtime/unknown-record.ts'
import { LOG_LEVELS, META, MODERN_VERSION, recordAt } from '../protocol.ts'

const isString = (value: unknown) => typeof value === 'string'
const isOptionalBoolean = (value: unknown) => value === undefined || typeof value === 'boolean'

function isOptionalList(value: unknown, isItem: (item: unknown) => boolean): boolean {
  return value === undefined || (Array.isArray(value) && value.every(isItem))
}

function isIcon(icon: unknown): boolean {
  if (!isRecord(icon)) return false
  const { src, mimeType = '', sizes, theme = 'light' } = icon
  const isThemed = theme === 'light' || theme === 'dark'
  return isString(src) && isString(mimeType) && isOptionalList(sizes, isString) && isThemed
}

function isClientInfo(info: unknown): boolean {
  if (!isRecord(info)) return false
  const { name, version, icons, ...more } = info
  return [name, version, ...Object.values(more)].every(isString) && isOptionalList(icons, isIcon)
}

/** Each capability is an object of objects, except for the two booleans that MCP defines. */
function isCapabilities(capabilities: unknown): boolean {
  if (!isRecord(capabilities)) return false
  const { roots = {}, ...others } = capabilities
  return (
    isRecord(roots) &&
    isOptionalBoolean(roots.listChanged) &&
    isOptionalBoolean(recordAt(others.elicitation, 'form').applyDefaults) &&
    Object.values(others).every((one) => isRecord(one) && Object.values(one).every(isRecord))
  )
}

/** This must accept nothing that the SDK rejects. */
export function isValidRequestMeta(meta: UnknownRecord): boolean {
  const {
    [META.capabilities]: capabilities,
    [META.clientInfo]: info,
    [META.logLevel]: level,
  } = meta
  return (
    meta[META.version] === MODERN_VERSION &&
    isCapabilities(capabilities) &&
    (info === undefined || isClientInfo(info)) &&
    (level === undefined || LOG_LEVELS.includes(level as string))
  )
}
