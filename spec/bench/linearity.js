// For each input that its parent names: CPU time and bytes allocated at the usual size and at ten times that, in turns.
import { GCProfiler, getHeapStatistics } from 'node:v8'
import { INPUTS } from './inputs.js'
import { spread } from './statistics.js'

const SAMPLE_MICROSECONDS = 30_000
const WARM_UP_SAMPLES = 6

function microseconds() {
  const { user, system } = process.cpuUsage()
  return user + system
}

async function repeat(run, count) {
  for (let index = 0; index < count; index++) {
    const result = run()
    if (result instanceof Promise) await result
  }
}

/** The CPU time of one run. The batches grow, so that reading the clock adds next to nothing. */
async function timeOf(run) {
  const start = microseconds()
  let runs = 0
  while (microseconds() - start < SAMPLE_MICROSECONDS) {
    const batch = 1 + (runs >> 2)
    await repeat(run, batch)
    runs += batch
  }
  return (microseconds() - start) / runs
}

/** What one run allocates, on the heap and in buffers, whether or not it is collected meanwhile. */
async function allocationOf(run, runs = 5) {
  // The second collection frees the buffers that the first found dead.
  globalThis.gc()
  globalThis.gc()
  const profiler = new GCProfiler()
  profiler.start()
  const before = getHeapStatistics()
  await repeat(run, runs)
  const after = getHeapStatistics()
  const used = ({ heapStatistics }) => heapStatistics.usedHeapSize + heapStatistics.externalMemory
  const collected = profiler.stop().statistics.reduce((sum, gc) => sum + used(gc.beforeGC) - used(gc.afterGC), 0)
  const kept = after.used_heap_size + after.external_memory - before.used_heap_size - before.external_memory
  return (kept + collected) / runs
}

async function sample(costOf, works, count) {
  const pairs = []
  for (let index = 0; index < count; index++) {
    const pair = []
    for (const which of index % 2 === 0 ? [0, 1] : [1, 0]) pair[which] = await costOf(works[which].run)
    pairs.push(pair)
  }
  return {
    ratio: spread(pairs.map(([usual, tenfold]) => tenfold / usual)),
    tenfold: spread(pairs.map(([, tenfold]) => tenfold)).median,
  }
}

async function measure({ name, samples }) {
  const { size, make } = INPUTS[name]
  const works = [await make(size), await make(10 * size)]
  for (const { run, check } of works) check(await run())
  await sample(timeOf, works, WARM_UP_SAMPLES)
  return { time: await sample(timeOf, works, samples), memory: await sample(allocationOf, works, 3) }
}

process.on('message', async (order) => process.send(await measure(order)))
process.on('disconnect', () => process.exit())
