import { type ChildProcess, spawn } from 'node:child_process'

/**
 * Kills `child` if this process dies first, even by `kill -9`. An orphaned workerd would keep the
 * storage, the port and the Gateway, although the lock on the storage had ended.
 */
export function endWithThisProcess(child: ChildProcess): void {
  // On Windows, Node already has the system end a process's children with it.
  if (process.platform === 'win32' || child.pid === undefined) return
  // The shell's `read` returns when its pipe closes, which happens however this process ends.
  // It is detached, so that a Ctrl-C meant for this process does not reach it.
  const watcher = spawn('/bin/sh', ['-c', 'read _; kill -9 "$1"', 'guildhand', String(child.pid)], {
    stdio: ['pipe', 'ignore', 'ignore'],
    detached: true,
    env: {},
  })
  // An image with no shell is a container's, where everything ends with the first process.
  watcher.on('error', () => {})
  watcher.unref()
  child.once('exit', () => watcher.kill('SIGKILL'))
}
