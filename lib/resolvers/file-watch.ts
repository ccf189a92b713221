import { realpathSync, watch } from 'node:fs'
import { dirname, resolve } from 'node:path'

/** An editor may empty a file and then write it, or move it away and put another in its place. */
const SETTLE_MILLISECONDS = 40

/**
 * Calls `onChange` when the file may have changed, and returns a function that stops. It watches the folder, since a
 * watch on the file ends when an editor saves by renaming. It does not keep the process alive.
 */
export function watchFile(path: string, onChange: () => void, onError: (error: Error) => void): () => void {
  let timer: NodeJS.Timeout | undefined
  let waitingSince = 0
  const schedule = (): void => {
    // A log in the same folder must not put the reading off for ever.
    if (timer && performance.now() - waitingSince > 10 * SETTLE_MILLISECONDS) return
    if (!timer) waitingSince = performance.now()
    clearTimeout(timer)
    timer = setTimeout(() => {
      timer = undefined
      onChange()
    }, SETTLE_MILLISECONDS).unref()
  }
  const folders = new Set([dirname(resolve(path)), dirname(realpathSync(path))])
  const watchers = [...folders].map((folder) => watch(folder, { persistent: false }, schedule).on('error', onError))
  return () => {
    clearTimeout(timer)
    for (const watcher of watchers) watcher.close()
  }
}
