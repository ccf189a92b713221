// The benchmark. docs/reference/performance.md gives the method.
import { existsSync, mkdirSync, writeFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { join } from 'node:path'
import { parseArgs } from 'node:util'
import { copyBuild, DIST } from './builds.js'
import { roundTrips, startRedis } from './kept-form.js'
import { describeMachine, pinLoadGenerator } from './machine.js'
import { check, compare, csvExport, linearity, profile, settings, startUp, withConnection } from './measure.js'
import { fixed, printHotSpots, printVerdicts, ranged, table, verdict } from './report.js'
import { spread } from './statistics.js'
import { CONTROL, FLAT, FURTHER, HEADLINE, LINEAR, MOST_MEMORY, VARIANTS } from './workloads.js'

const WORKLOADS = { ...HEADLINE, ...FURTHER }
const PEERS = ['fastify', 'koa', 'baseline', 'routing-controllers', 'nest']
/** Our own application can be the other side too: as it is, which is a control, or with no batching of requests. */
const OURSELVES = ['ours', 'unbatched']
const PARTS = [...Object.keys(WORKLOADS), 'control', ...Object.keys(VARIANTS), 'start-up', 'linearity', 'csv-export']
const GROUPS = {
  headline: [...Object.keys(HEADLINE), 'control'],
  further: Object.keys(FURTHER),
  variants: Object.keys(VARIANTS),
  all: PARTS,
}

const USAGE = `node spec/bench/run.js [options]

  -w, --workloads a,b   ${PARTS.join(', ')}
                        or the groups headline (the default), further, variants, all
  -p, --peers a,b       what ours is measured against, in place of each workload's own peers:
                        ${[...PEERS, ...OURSELVES].join(', ')}
      --against folder  measure ours against the build in this dist folder, and against no peer but those of -p
      --build folder    take this dist folder as ours
  -r, --rounds n        fresh pairs of processes for a comparison (3; 2 for a peer that gives no verdict)
  -c, --connections n   for each server (16)
      --check           only check the answers, by default of every peer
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
      against: { type: 'string' },
      build: { type: 'string', default: DIST },
      check: { type: 'boolean' },
      profile: { type: 'string' },
      help: { type: 'boolean', short: 'h' },
    },
  })
  for (const flag of ['rounds', 'connections']) {
    if (values[flag] !== undefined && !/^[1-9]\d*$/.test(values[flag])) stop(`--${flag} takes a whole number above 0.`)
  }
  settings.connections = Number(values.connections ?? settings.connections)
  const pick = (flag, names, known) => {
    const unknown = names?.find((name) => !known.includes(name))
    return unknown === undefined ? names : stop(`--${flag} has no "${unknown}".\n\n${USAGE}`)
  }
  const parts = (values.workloads ?? 'headline').split(',').flatMap((name) => GROUPS[name] ?? name)
  return {
    ...values,
    parts: pick('workloads', parts, PARTS),
    peers: pick('peers', values.peers?.split(','), [...PEERS, ...OURSELVES]),
    rounds: values.rounds && Number(values.rounds),
  }
}

function checkInstallation() {
  const here = (path) => new URL(path, import.meta.url)
  if (!existsSync(here('node_modules'))) stop('The peers are missing. Run "npm --prefix spec/bench ci".')
  const koaOf = (folder) => createRequire(here(folder)).resolve('koa')
  if (koaOf('node_modules/routing-controllers/') !== koaOf('../../dist/')) {
    stop('spec/bench has a koa of its own. Run "npm --prefix spec/bench ci --omit=optional".')
  }
}

function prepareBuild(dist) {
  try {
    return copyBuild(dist)
  } catch (error) {
    return stop(`${error.message} A build is the dist folder that "npm run build" makes.`)
  }
}

/** Gives the function that lists, for a workload, the name and the side of all that ours is measured against. */
function chooseReferences({ peers, against, check: isCheck }) {
  const builds = { 'other build': against && prepareBuild(against) }
  return (workload) => {
    const usual = isCheck ? PEERS : workload.against
    const names = against ? ['other build', ...(peers ?? [])] : (peers ?? usual)
    return names
      .filter((name) => !PEERS.includes(name) || (workload.only ?? PEERS).includes(name))
      .map((name) => [
        name,
        {
          ...workload,
          peer: PEERS.includes(name) ? name : 'ours',
          build: builds[name],
          isUnbatched: name === 'unbatched',
        },
      ])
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

async function checkAnswers(workloads, referencesOf) {
  for (const [name, workload] of workloads) {
    const sides = [['ours', { ...workload, peer: 'ours' }], ...referencesOf(workload)]
    await Promise.all(sides.map(([, side]) => check(side)))
    console.log(`The answers to ${name} agree: ${sides.map(([peer]) => peer).join(', ')}.`)
  }
}

async function compareWorkloads(workloads, referencesOf, hasControl, rounds) {
  const title = `Ours / the other side, ${settings.connections} connection${settings.connections === 1 ? '' : 's'}`
  const row = table(title, { Workload: 10, Against: 19, ...COLUMNS, CPU: 28, Memory: 16 })
  const memoryOf = ({ side, reference }) => side.rss / reference.rss
  for (const [name, workload] of workloads) {
    for (const [peer, reference] of referencesOf(workload)) {
      const isJudged = peer === workload.against[0]
      const usualRounds = isJudged || reference.peer === 'ours' ? 3 : 2
      const result = await compare({ ...workload, peer: 'ours' }, reference, rounds ?? usualRounds)
      const memory = memoryOf(result)
      const verdicts = isJudged
        ? [
            workload.reach ? verdict(name, result.ratio.median, workload.reach, workload.aim) : '',
            `${fixed(memory)} ${verdict(`${name}, memory`, memory, MOST_MEMORY)}`,
          ]
        : ['', fixed(memory)]
      row(name, peer, ...cellsOf(result), ...verdicts)
    }
  }
  if (!hasControl) return
  const control = await compare(CONTROL, CONTROL, rounds ?? 3)
  row('control', `${CONTROL.peer} / ${CONTROL.peer}`, ...cellsOf(control), '', fixed(memoryOf(control)))
}

async function compareVariants(variants, rounds = 2) {
  const row = table('Variants', { Pair: 38, ...COLUMNS, CPU: 12 })
  for (const [name, { title, side, reference, reach }] of variants) {
    const result = await compare(side, reference, rounds)
    row(title, ...cellsOf(result), verdict(name, result.ratio.median, reach))
  }
}

async function countRoundTrips(redis) {
  const row = table('Round trips to Redis for a kept form', { Side: 10, Show: 0, Submit: 0 })
  for (const peer of ['ours', 'baseline']) {
    row(
      peer,
      ...(await withConnection({ ...FURTHER['kept-form'], peer }, (connection) => roundTrips(connection, redis))),
    )
  }
}

async function measureStartUp(rounds = 3) {
  const sides = [
    ['ours', 20],
    ['ours', 200],
    ['fastify', 200],
  ]
  const runs = []
  for (let round = 0; round < rounds; round++) runs.push(await startUp(sides))
  const row = table('Start-up, CPU in ms', {
    Step: 34,
    'Ours, 20': 0,
    'Ours, 200': 0,
    'Fastify, 200': 0,
    'Ours / Fastify': 19,
    '200 / 20': 28,
  })
  const steps = {
    load: 'import the framework',
    start: 'declare, map and listen',
    firstPosts: 'a first post to every controller',
    all: 'all three',
  }
  for (const [step, title] of Object.entries(steps)) {
    const times = sides.map((_, side) => fixed(spread(runs.map((run) => run[side][step])).median, 0))
    const toFastify = spread(runs.map(([, many, fastify]) => many[step] / fastify[step]))
    const growth = spread(runs.map(([few, many]) => many[step] / few[step])).median
    row(title, ...times, ranged(toFastify), `${fixed(growth)} ${verdict(`start-up, ${title}`, growth, LINEAR)}`)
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

async function measureCsvExport() {
  const row = table('A CSV export, under a 64 MB heap', { Rows: 10, 'CPU for a row, µs': 0, 'Heap, MB': 0, Heap: 12 })
  let least
  for (const rows of [100_000, 1_000_000]) {
    const { microseconds, heap } = await csvExport(rows)
    least ??= heap
    row(
      String(rows),
      fixed(microseconds / rows, 1),
      fixed(heap / 2 ** 20, 1),
      verdict('csv-export', heap / least, FLAT),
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

async function main({ parts, rounds, ...options }) {
  if (options.help) return console.log(USAGE)
  const [workloads, variants] = [WORKLOADS, VARIANTS].map((all) =>
    Object.entries(all).filter(([name]) => parts.includes(name)),
  )
  checkInstallation()
  settings.build = prepareBuild(options.build)
  const referencesOf = chooseReferences(options)
  // Ending by a signal would leave the copies of the builds behind.
  process.on('SIGINT', () => process.exit(130))
  const redis = parts.includes('kept-form') && (await startRedis())
  pinLoadGenerator()
  console.log(describeMachine())
  if (options.profile) {
    const plain = workloads.map(([name, workload]) => [name, { ...workload, peer: 'ours' }])
    return writeProfiles([...plain, ...variants.map(([name, { side }]) => [name, side])], options.profile)
  }
  if (options.check) {
    for (const [, { side, reference }] of variants) await Promise.all([check(side), check(reference)])
    return checkAnswers(workloads, referencesOf)
  }
  const hasControl = parts.includes('control')
  if (workloads.length > 0 || hasControl) await compareWorkloads(workloads, referencesOf, hasControl, rounds)
  if (redis) await countRoundTrips(redis)
  if (variants.length > 0) await compareVariants(variants, rounds)
  if (parts.includes('start-up')) await measureStartUp(rounds)
  if (parts.includes('linearity')) await measureLinearity(rounds)
  if (parts.includes('csv-export')) await measureCsvExport()
  printVerdicts()
  console.log(`\nEvery answer was the expected one. It took ${fixed(process.uptime(), 0)} s.`)
}

await main(readOptions())
// Redis, if it was started, would keep the process alive.
process.exit()
