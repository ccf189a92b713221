/**
 * Parameters for `fc.assert`. The seed is fixed so that CI repeats itself; `npm run fuzz` multiplies the runs by
 * `FUZZ` and takes a new seed, which a failure prints and `SEED` plays again.
 */
export function runs(count = 200) {
  const factor = Number(process.env.FUZZ ?? 1)
  const seed = Number(process.env.SEED ?? (factor > 1 ? Date.now() % 2 ** 31 : 1815))
  return { seed, numRuns: count * factor }
}
