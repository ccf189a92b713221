const warned = new WeakSet<object>()

/** What a sweep fails to remove is left for the next. If they all fail the store grows without bound, so the first is logged. */
export function warnOfFailedSweep(store: object, error: Error): void {
  // A folder that is gone has nothing left to remove.
  if (warned.has(store) || (error as NodeJS.ErrnoException).code === 'ENOENT') return
  warned.add(store)
  process.emitWarning(
    `${store.constructor.name} could not remove what has expired: ${error.message}`,
    'ConfigurationWarning',
  )
}
