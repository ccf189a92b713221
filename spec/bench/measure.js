// A machine's speed drifts, so two sides are always loaded at the same moment on one core, and only ratios are kept.
// A side is `{ peer, app, size?, build?, request, answer }`; workloads.js says what these are.
import { bytesOf, checkAnswer, Connection, load, repeating } from './load.js'
import { Child } from './machine.js'
import { times } from './peers/domain.js'
import { quantile, spread } from './statistics.js'

/** `connections` is the number for each server. `build` is ours, wherever a side names no other. */
export const settings = { connections: 16, build: undefined }
/** The compiler goes by calls, not by time. Long requests warm up sooner, and stop at the CPU limit. */
const WARM_UP = { requests: 12_000, cpuSeconds: 2.5 }
const WINDOWS = 3
/** Of both servers together. */
const WINDOW_CPU_SECONDS = 0.3
const SLICE_SECONDS = 0.1
const PROFILE_SECONDS = 5

/** A side's server, whose answer has been checked. */
class Server {
  connections = []

  constructor(side) {
    this.side = side
    this.child = new Child('server.js', {
      args: [side.peer, side.app, side.size ?? 0, ...(side.isUnbatched ? ['--unbatched'] : [])],
      build: side.build ?? settings.build,
    })
  }

  async start() {
    this.port = (await this.child.message()).port
    const connection = await Connection.open(this.port)
    try {
      const { peer, app, request, answer, visit } = this.side
      if (visit) return await (this.exchange = visit)(connection)
      const first = await connection.send(bytesOf(request))
      checkAnswer(`${peer} (${app})`, first, answer)
      this.exchange = repeating(bytesOf(request), first)
    } finally {
      connection.close()
    }
  }

  async warmUp() {
    this.connections = await Promise.all(times(settings.connections, () => Connection.open(this.port)))
    for (let requests = 0, spent = 0; requests < WARM_UP.requests && spent < WARM_UP.cpuSeconds * 1e6;) {
      const { cpu, latencies } = await this.loadUntil(performance.now() + SLICE_SECONDS * 1000)
      requests += latencies.length
      spent += cpu
    }
  }

  /** Loads it until the given time. `cpu` is in microseconds, of all its threads and the kernel's work for them. */
  async loadUntil(end) {
    const before = await this.child.ask('usage')
    const latencies = await load(this.connections, this.exchange, () => performance.now() >= end)
    const { cpu, rss } = await this.child.ask('usage')
    return { cpu: cpu - before.cpu, latencies, rss }
  }

  stop() {
    for (const connection of this.connections) connection.close()
    return this.child.stop()
  }
}

async function withServers(sides, work) {
  const servers = sides.map((side) => new Server(side))
  try {
    await Promise.all(servers.map((server) => server.start()))
    return await work(servers)
  } finally {
    await Promise.all(servers.map((server) => server.stop()))
  }
}

function loadAll(servers, seconds) {
  const end = performance.now() + seconds * 1000
  return Promise.all(servers.map((server) => server.loadUntil(end)))
}

/** Goes by CPU time, so that on a busy machine it takes longer, and does not come down to a handful of requests. */
async function measureWindow(servers) {
  let sums = servers.map(() => ({ cpu: 0, latencies: [] }))
  while (sums.reduce((total, { cpu }) => total + cpu, 0) < WINDOW_CPU_SECONDS * 1e6) {
    sums = (await loadAll(servers, SLICE_SECONDS)).map(({ cpu, latencies, rss }, index) => ({
      cpu: sums[index].cpu + cpu,
      latencies: sums[index].latencies.concat(latencies),
      rss,
    }))
  }
  return sums
}

async function warmUp(servers) {
  await Promise.all(servers.map((server) => server.warmUp()))
  for (const { child } of servers) child.pin()
}

/** Throws unless the side gives its expected answer. */
export function check(side) {
  return withServers([side], () => undefined)
}

/** Each round has two fresh processes, since no two compile alike, and swaps which is started and loaded first. */
export async function compare(side, reference, rounds) {
  const pairs = []
  for (let round = 0; round < rounds; round++) {
    const inOrder = (pair) => (round % 2 === 0 ? pair : pair.toReversed())
    await withServers(inOrder([side, reference]), async (servers) => {
      await warmUp(servers)
      for (let index = 0; index < WINDOWS; index++) pairs.push(inOrder(await measureWindow(servers)))
    })
  }
  return {
    ratio: spread(pairs.map(([own, other]) => cpuOf(own) / cpuOf(other))),
    side: summaryOf(pairs.map(([own]) => own)),
    reference: summaryOf(pairs.map(([, other]) => other)),
  }
}

const cpuOf = ({ cpu, latencies }) => cpu / latencies.length

function summaryOf(windows) {
  const latencies = windows.flatMap((window) => window.latencies)
  return {
    cpu: spread(windows.map(cpuOf)).median,
    p99: quantile(latencies, 0.99),
    rss: spread(windows.map(({ rss }) => rss)).median,
  }
}

/** Gives `work` one connection to a side's server. */
export function withConnection(side, work) {
  return withServers([side], async ([server]) => {
    server.connections = [await Connection.open(server.port)]
    return work(server.connections[0])
  })
}

/** A CPU profile of one side, alone and warm. */
export function profile(side) {
  return withServers([side], async (servers) => {
    await warmUp(servers)
    await servers[0].child.ask('startProfile')
    await loadAll(servers, PROFILE_SECONDS)
    return (await servers[0].child.ask('stopProfile')).profile
  })
}

/** The CPU time of each step of a start, for each pair of a peer and a number of controllers, taken side by side. */
export async function startUp(sides) {
  const children = sides.map((args) => new Child('start-up.js', { args, build: settings.build }))
  try {
    for (const child of children) child.pin()
    return await Promise.all(children.map((child) => child.message()))
  } finally {
    await Promise.all(children.map((child) => child.stop()))
  }
}

/** The CPU time and the heap of a CSV export of so many rows, under a 64 MB heap. */
export async function csvExport(rows) {
  const child = new Child('csv.js', { nodeFlags: ['--expose-gc', '--max-old-space-size=64'], build: settings.build })
  try {
    return await child.ask({ rows })
  } finally {
    await child.stop()
  }
}

/** What each of the named inputs costs at ten times its size, under a 256 MB heap. */
export async function* linearity(names, samples) {
  // A collector on other threads would free buffers between two readings of the heap.
  const nodeFlags = ['--expose-gc', '--single-threaded-gc', '--max-old-space-size=256']
  const child = new Child('linearity.js', { nodeFlags, build: settings.build })
  try {
    child.pin()
    for (const name of names) yield { name, ...(await child.ask({ name, samples })) }
  } finally {
    await child.stop()
  }
}
