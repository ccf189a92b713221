// The benchmark. docs/performance.md gives the method.
import { existsSync, mkdirSync, writeFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { join } from 'node:path'
import { parseArgs } from 'node:util'
import { describeMachine, pinLoadGenerator } from './machine.js'
import { check, compare, linearity, profile, settings, startUp } from './measure.js'
import { fixed, printHotSpots, printVerdicts, ranged, table, verdict } from './report.js'
import { spread } from './statistics.js'
import { LINEAR, MOST_MEMORY, VARIANTS, WORKLOADS } from './workloads.js'

/** `baseline` against itself is the control, and should read 1.00. */
const PEERS = ['ours', 'baseline', 'koa', 'fastify', 'routing-controllers', 'nest']
const PARTS = [...Object.keys(WORKLOADS), ...Object.keys(VARIANTS), 'start-up', 'linearity']

const USAGE = `node spec/bench/run.js [options]

  -w, --workloads a,b   ${PARTS.join(', ')}
  -p, --peers a,b       ${PEERS.join(', ')}
  -r, --rounds n        fresh pairs of processes for a comparison (4 for ours against the baseline, else 2)
  -c, --connections n   for each server (16)
      --check           only check the answers
      --profile folder  only profile our side of each workload, into <folder>/<workload>.cpuprofile`

function stop(message) {
  console.error(message)
  process.exit(2)
}

function readOptions() {
  const { values } = parseArgs({
    options: {
      workloads: { type: 'string', short: 'w' },
      peers: { type: 'string', short: 'p' },
      rounds: { type: 'string', short: 'r' },
      connections: { type: 'string', short: 'c' },
      check: { type: 'boolean' },
      profile: { type: 'string' },
      help: { type: 'boolean', short: 'h' },
    },
  })
  for (const flag of ['rounds', 'connections']) {
    if (values[flag] !== undefined && !/^[1-9]\d*$/.test(values[flag])) stop(`--${flag} takes a whole number above 0.`)
  }
  settings.connections = Number(values.connections ?? settings.connections)
  const pick = (flag, known) => {
    const names = values[flag]?.split(',') ?? known
    const unknown = names.find((name) => !known.includes(name))
    return unknown === undefined ? names : stop(`--${flag} has no "${unknown}".\n\n${USAGE}`)
  }
  const rounds = values.rounds && Number(values.rounds)
  return { ...values, parts: pick('workloads', PARTS), peers: pick('peers', PEERS), rounds }
}

function checkInstallation(peers) {
  const here = (path) => new URL(path, import.meta.url)
  if (!existsSync(here('../../dist/index.js'))) stop('There is no dist/. Run "npm run build".')
  const needsPeers = peers.some((peer) => !['ours', 'baseline', 'koa'].includes(peer))
  if (needsPeers && !existsSync(here('node_modules'))) stop('The peers are missing. Run "npm --prefix spec/bench ci".')
  const koaOf = (folder) => createRequire(here(folder)).resolve('koa')
  if (koaOf('node_modules/routing-controllers/') !== koaOf('../../dist/')) {
    stop('spec/bench has a koa of its own. Run "npm --prefix spec/bench ci --omit=optional".')
  }
}

const megabytes = ({ rss }) => fixed(rss / 2 ** 20, 0)

/** The cells that every comparison has, the measured side before its reference. */
const cellsOf = ({ ratio, side, reference }) => [
  ranged(ratio),
  `${fixed(side.cpu, 1)} / ${fixed(reference.cpu, 1)}`,
  `${fixed(side.p99, 1)} / ${fixed(reference.p99, 1)}`,
  `${megabytes(side)} / ${megabytes(reference)}`,
]
const COLUMNS = { 'CPU ratio (range)': 19, 'CPU, µs': 15, 'p99, ms': 13, 'RSS, MB': 9 }

async function checkAnswers(workloads, peers) {
  for (const [, workload] of workloads) await Promise.all(peers.map((peer) => check({ ...workload, peer })))
  console.log(`\nThe answers agree: ${peers.join(', ')} on ${workloads.map(([name]) => name).join(', ')}.`)
}

async function compareWithBaseline(workloads, peers, rounds) {
  const row = table('Against the baseline', { Workload: 10, Side: 19, ...COLUMNS, CPU: 23, Memory: 17 })
  for (const [name, workload] of workloads) {
    for (const peer of peers) {
      const isOurs = peer === 'ours'
      const result = await compare({ ...workload, peer }, { ...workload, peer: 'baseline' }, rounds ?? (isOurs ? 4 : 2))
      const memory = result.side.rss / result.reference.rss
      const verdicts = isOurs
        ? [
            verdict(name, result.ratio.median, workload.must, workload.aim),
            `${fixed(memory)} ${verdict(`${name}, memory`, memory, MOST_MEMORY)}`,
          ]
        : ['', fixed(memory)]
      row(name, peer === 'baseline' ? 'baseline (control)' : peer, ...cellsOf(result), ...verdicts)
    }
  }
}

async function compareVariants(variants, rounds = 2) {
  const row = table('Variants', { Pair: 38, ...COLUMNS, CPU: 12 })
  for (const [name, { title, side, reference, must }] of variants) {
    const result = await compare(side, reference, rounds)
    row(title, ...cellsOf(result), verdict(name, result.ratio.median, must))
  }
}

async function measureStartUp(rounds = 3) {
  const runs = []
  for (let round = 0; round < rounds; round++) {
    runs.push(await startUp([20, 200]))
  }
  const row = table('Start-up, CPU in ms', {
    Step: 34,
    '20 controllers': 0,
    '200 controllers': 0,
    Ratio: 19,
    Linear: 12,
  })
  const steps = {
    load: 'import the package',
    start: 'declare, map and listen',
    firstPosts: 'a first post to every controller',
  }
  for (const [step, title] of Object.entries(steps)) {
    const times = [0, 1].map((side) => fixed(spread(runs.map((run) => run[side][step])).median, 0))
    const ratio = spread(runs.map(([few, many]) => many[step] / few[step]))
    row(title, ...times, ranged(ratio), step === 'load' ? '' : verdict(`start-up, ${title}`, ratio.median, LINEAR))
  }
}

async function measureLinearity(rounds = 2) {
  const { INPUTS } = await import('./inputs.js')
  const row = table('Ten times the input, under a 256 MB heap', {
    Input: 28,
    Size: 16,
    'CPU ratio (range)': 19,
    'CPU, µs': 8,
    'Memory ratio': 0,
    'Allocated, kB': 0,
    CPU: 12,
    Memory: 12,
  })
  for await (const { name, time, memory } of linearity(Object.keys(INPUTS), 4 * rounds)) {
    const { size } = INPUTS[name]
    row(
      name,
      `${size} → ${10 * size}`,
      ranged(time.ratio, 1),
      fixed(time.tenfold, 1),
      fixed(memory.ratio.median, 1),
      fixed(memory.tenfold / 1024, 1),
      verdict(name, time.ratio.median, LINEAR),
      verdict(`${name}, memory`, memory.ratio.median, LINEAR),
    )
  }
}

async function writeProfiles(sides, folder) {
  if (sides.length === 0) stop('--profile takes workloads and variants, not start-up or linearity.')
  mkdirSync(folder, { recursive: true })
  for (const [name, side] of sides) {
    const file = join(folder, `${name}.cpuprofile`)
    const recorded = await profile(side)
    writeFileSync(file, JSON.stringify(recorded))
    printHotSpots(file, recorded)
  }
}

async function main({ parts, peers, rounds, ...options }) {
  if (options.help) return console.log(USAGE)
  const [workloads, variants] = [WORKLOADS, VARIANTS].map((all) =>
    Object.entries(all).filter(([name]) => parts.includes(name)),
  )
  checkInstallation(options.profile || workloads.length === 0 ? [] : peers)
  pinLoadGenerator()
  console.log(describeMachine())
  if (options.profile) {
    const plain = workloads.map(([name, workload]) => [name, { ...workload, peer: 'ours' }])
    return writeProfiles([...plain, ...variants.map(([name, { side }]) => [name, side])], options.profile)
  }
  if (options.check) {
    for (const [, { side, reference }] of variants) await Promise.all([check(side), check(reference)])
    return checkAnswers(workloads, peers)
  }
  if (workloads.length > 0) await compareWithBaseline(workloads, peers, rounds)
  if (variants.length > 0) await compareVariants(variants, rounds)
  if (parts.includes('start-up')) await measureStartUp(rounds)
  if (parts.includes('linearity')) await measureLinearity(rounds)
  printVerdicts()
  console.log(`\nEvery answer was the expected one. It took ${fixed(process.uptime(), 0)} s.`)
}

await main(readOptions())
