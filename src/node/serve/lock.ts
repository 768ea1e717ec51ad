import { randomBytes } from 'node:crypto'
import { once } from 'node:events'
import { mkdirSync, readdirSync, readFileSync, rmSync } from 'node:fs'
import { connect, createServer, type Server } from 'node:net'
import { tmpdir } from 'node:os'
import { join, resolve } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { replaceFile } from '../sandbox/replace-file.ts'

// Node has no file locks, and a process ID may belong to another program by the time it is read.
// So each process that wants the folder listens on a socket of its own, which the system closes
// however the process ends, and names that socket in a claim file. It has the lock if, after
// writing its claim, it finds no other claim whose socket answers. No name is ever used twice, so
// anyone may delete a dead claim.

const VERSION = 1
/** macOS allows a socket's path 104 bytes, with the terminator. */
const MAX_SOCKET_PATH = 103
const MAX_TRIES = 40
const MAX_PAUSE_MS = 100

/** Every later version must keep these fields, so that two versions still exclude each other. */
interface Claim {
  version: number
  pid: number
  /** Relative to the claim's folder if it is there, since a container may mount that anywhere. */
  socket: string
  /** False while the process is still looking for rivals. */
  isHeld: boolean
}

/** Either the lock, or the process that has it. */
export type LockResult = { release(): void } | { heldBy: number }

function socketNames(folder: string, id: string): string[] {
  if (process.platform === 'win32') return [`\\\\.\\pipe\\guildhand-${id}`]
  const elsewhere = [tmpdir(), '/tmp'].map((place) => join(place, `guildhand-${id}.sock`))
  return [`${id}.sock`, ...elsewhere].filter(
    (name) => Buffer.byteLength(resolve(folder, name)) <= MAX_SOCKET_PATH,
  )
}

/** Tries each place in turn, because some file systems cannot hold a socket. */
async function listen(folder: string, id: string): Promise<{ server: Server; socket: string }> {
  let failure: unknown
  for (const socket of socketNames(folder, id)) {
    const server = createServer((connection) => connection.destroy()).unref()
    try {
      await once(server.listen(resolve(folder, socket)), 'listening')
      return { server, socket }
    } catch (error) {
      failure = error
    }
  }
  throw failure
}

/** A socket that we may not open, such as another user's, counts as one that answers. */
async function answers(path: string): Promise<boolean> {
  const connection = connect(path)
  try {
    await once(connection, 'connect')
    return true
  } catch (error) {
    return !['ECONNREFUSED', 'ENOENT'].includes(String((error as NodeJS.ErrnoException).code))
  } finally {
    connection.destroy()
  }
}

function readClaim(path: string): Claim | undefined {
  try {
    const claim = JSON.parse(readFileSync(path, 'utf8'))
    return typeof claim.socket === 'string' ? claim : undefined
  } catch {
    // It was withdrawn just now, or a power cut left it empty.
    return undefined
  }
}

/** The claims of other processes that are alive. Those of dead ones are deleted. */
async function rivals(folder: string, ownId: string): Promise<Claim[]> {
  const alive: Claim[] = []
  for (const name of readdirSync(folder)) {
    const id = name.match(/^([\da-f]+)\.json$/)?.[1]
    const claim = id && id !== ownId && readClaim(join(folder, name))
    if (!claim) continue
    if (await answers(resolve(folder, claim.socket))) alive.push(claim)
    else for (const dead of [name, `${id}.sock`]) rmSync(join(folder, dead), { force: true })
  }
  return alive
}

async function tryOnce(folder: string): Promise<{ release(): void } | Claim> {
  const id = randomBytes(6).toString('hex')
  const file = join(folder, `${id}.json`)
  const { server, socket } = await listen(folder, id)
  const write = (isHeld: boolean) =>
    replaceFile(file, JSON.stringify({ version: VERSION, pid: process.pid, socket, isHeld }))
  const release = () => {
    process.off('exit', release)
    rmSync(file, { force: true })
    server.close()
  }
  process.on('exit', release)
  try {
    write(false)
    const others = await rivals(folder, id)
    const rival = others.find(({ isHeld }) => isHeld) ?? others[0]
    if (rival) release()
    else write(true)
    return rival ?? { release }
  } catch (error) {
    release()
    throw error
  }
}

/**
 * Locks a folder of storage against other processes on this machine, and creates it if need be.
 * The lock ends with `release`, or with the process, even by `kill -9`.
 */
export async function lockFolder(storage: string): Promise<LockResult> {
  const folder = resolve(storage, 'locks')
  mkdirSync(folder, { recursive: true, mode: 0o700 })
  for (let tries = 1; ; tries++) {
    const result = await tryOnce(folder)
    if ('release' in result) return result
    if (result.isHeld || tries === MAX_TRIES) return { heldBy: result.pid }
    // Two that start together both withdraw, and the one with the shorter pause wins.
    await sleep(Math.random() * MAX_PAUSE_MS)
  }
}
