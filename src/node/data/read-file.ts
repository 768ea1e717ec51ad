import { createHash } from 'node:crypto'
import { createReadStream } from 'node:fs'
import { GuildhandError } from '../../runtime/errors.ts'
import { isStoredRow, type StoredRow } from '../../store/tables.ts'
import { FORMAT, FORMAT_VERSION, type Header, type Trailer } from './format.ts'

/** A stored value has at most 1 MB, and escaping it may double that. */
const MAX_LINE_LENGTH = 4 * 1024 * 1024
const AGAIN = 'Copy it again, or make a new export.'

export interface DataFile {
  header: Header
  trailer: Trailer
  /** Reads the file anew, and gives each row with the length of its line. */
  rows(): AsyncGenerator<{ row: StoredRow; length: number }>
}

const badFile = (path: string, problem: string) =>
  new GuildhandError('BAD_FILE', `${path} ${problem}`)

/** Windows PowerShell saves text as UTF-16, with a byte order mark. */
function encodingOf([first, second]: Buffer): string {
  if (first === 0xff && second === 0xfe) return 'utf-16le'
  return first === 0xfe && second === 0xff ? 'utf-16be' : 'utf-8'
}

/** `node:readline` will not do: it has no limit, and ends a line at U+2028, which JSON may hold. */
async function* linesOf(path: string): AsyncGenerator<string> {
  let decoder: InstanceType<typeof TextDecoder> | undefined
  let rest = ''
  try {
    for await (const chunk of createReadStream(path)) {
      decoder ??= new TextDecoder(encodingOf(chunk))
      const [first, ...others] = decoder.decode(chunk, { stream: true }).split('\n')
      const lines = [rest + first, ...others]
      rest = lines.pop() ?? ''
      yield* lines
      if (rest.length > MAX_LINE_LENGTH) break
    }
  } catch (error) {
    throw badFile(
      path,
      `cannot be read (${(error as NodeJS.ErrnoException).code}). Check its name.`,
    )
  }
  yield rest
}

function parse(line: string): unknown {
  try {
    return JSON.parse(line)
  } catch {
    return undefined
  }
}

function checkHeader(path: string, value: unknown): Header {
  const header = (value ?? {}) as Header
  if (header.format !== FORMAT || !Number.isInteger(header.version)) {
    throw badFile(
      path,
      'is not a file that `guildhand data export` wrote. If it is compressed, unpack it first.',
    )
  }
  if (header.version <= FORMAT_VERSION) return header
  throw new GuildhandError(
    'STORAGE_TOO_NEW',
    `${path} has format ${header.version}, from Guildhand ${header.guildhand}, and this one reads ` +
      `up to format ${FORMAT_VERSION}. Update Guildhand, here and in the bot.`,
  )
}

/** Yields the rows, and then throws unless the file was whole. */
async function* scan(
  path: string,
): AsyncGenerator<{ row: StoredRow; length: number }, Pick<DataFile, 'header' | 'trailer'>> {
  const hash = createHash('sha256')
  let header: Header | undefined
  let trailer: Trailer | undefined
  let [number, rows, badLine] = [0, 0, 0]
  for await (const untrimmed of linesOf(path)) {
    number++
    const line = untrimmed.trim()
    if (line === '') continue
    if (trailer) throw badFile(path, `goes on after its end, at line ${number}. ${AGAIN}`)
    // A bad line with nothing after it is what a cut leaves.
    if (badLine) throw badFile(path, `is damaged at line ${badLine}. ${AGAIN}`)
    const value = parse(line)
    if (!header) header = checkHeader(path, value)
    else if (isStoredRow(value)) {
      rows++
      yield { row: value, length: line.length }
    } else if ((value as Trailer | undefined)?.end === true) trailer = value as Trailer
    else badLine = number
    if (!trailer) hash.update(`${line}\n`)
  }
  if (!header) throw badFile(path, `is empty. ${AGAIN}`)
  if (!trailer) throw badFile(path, `is cut off: its last line is missing. ${AGAIN}`)
  if (trailer.rows !== rows || trailer.sha256 !== hash.digest('hex')) {
    throw badFile(path, `has been changed since it was exported: its checksum is wrong. ${AGAIN}`)
  }
  return { header, trailer }
}

/** Reads a whole file, and refuses it unless it is just as it was exported. */
export async function openDataFile(path: string): Promise<DataFile> {
  const reading = scan(path)
  let step = await reading.next()
  while (!step.done) step = await reading.next()
  const { header, trailer } = step.value
  return {
    header,
    trailer,
    async *rows() {
      const now = yield* scan(path)
      if (now.trailer.sha256 === trailer.sha256) return
      throw badFile(path, 'was replaced while it was being read. Run the command again.')
    },
  }
}
