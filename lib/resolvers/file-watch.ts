import { existsSync, realpathSync, watch, type FSWatcher } from 'node:fs'
import { dirname } from 'node:path'

/** An editor may empty a file and then write it, or move it away and put another in its place. */
const SETTLE_MILLISECONDS = 40

/**
 * Calls `onChange` when the file may have changed, and returns a function that stops. It watches the folder, since a
 * watch on the file ends when an editor saves by renaming. It does not keep the process alive.
 */
export function watchFile(path: string, onChange: () => void, onError: (error: Error) => void): () => void {
  let watchers: FSWatcher[] = []
  let timer: NodeJS.Timeout | undefined
  let waitingSince = 0

  // Done again after every change, since a link may point elsewhere now, or the folder may be a new one.
  const start = (): void => {
    for (const watcher of watchers) watcher.close()
    watchers = []
    try {
      for (const folder of foldersOf(path)) {
        watchers.push(watch(folder, { persistent: false }, schedule).on('error', onError))
      }
    } catch (error) {
      onError(error as Error)
    }
  }
  const schedule = (): void => {
    // A log in the same folder must not put the reading off for ever.
    if (timer && performance.now() - waitingSince > 10 * SETTLE_MILLISECONDS) return
    if (!timer) waitingSince = performance.now()
    clearTimeout(timer)
    timer = setTimeout(() => {
      timer = undefined
      start()
      onChange()
    }, SETTLE_MILLISECONDS).unref()
  }

  start()
  return () => {
    clearTimeout(timer)
    for (const watcher of watchers) watcher.close()
  }
}

/** The file's folder and, for a link, its target's. While a folder is missing, the nearest one above it stands in. */
function foldersOf(path: string): Set<string> {
  if (existsSync(path)) return new Set([dirname(path), dirname(realpathSync(path))])
  let folder = dirname(path)
  while (!existsSync(folder) && folder !== dirname(folder)) folder = dirname(folder)
  return new Set([folder])
}
