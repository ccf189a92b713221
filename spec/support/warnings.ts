import { setImmediate } from 'node:timers/promises'

/** The messages of the warnings that the process emits while `work` runs. */
export async function warningsDuring(work: () => unknown) {
  const warnings: string[] = []
  const note = ({ message }: Error) => warnings.push(message)
  process.on('warning', note)
  try {
    await work()
    await setImmediate()
  } finally {
    process.off('warning', note)
  }
  return warnings
}
