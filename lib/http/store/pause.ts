type WaitAsync = (cell: Int32Array, index: number, value: number, timeout: number) => { value: unknown }

/**
 * Waits for some milliseconds, even in a test that has faked the timers. The timer keeps the process alive, and the wait
 * on a cell that no one writes to ends when the timer does not.
 */
export function pause(milliseconds: number): Promise<void> {
  const { waitAsync } = Atomics as Atomics & { waitAsync: WaitAsync }
  return new Promise((resolve) => {
    const timer = setTimeout(resolve, milliseconds)
    const { value } = waitAsync(new Int32Array(new SharedArrayBuffer(4)), 0, 0, milliseconds)
    void Promise.resolve(value).then(() => {
      clearTimeout(timer)
      resolve()
    })
  })
}
