import { once } from 'node:events'
import type { TestContext } from 'node:test'
import { Cluster, Redis } from 'ioredis'
import { createCluster, createSentinel } from 'redis'
import { until } from './forms.js'
import { freePort, RedisServer, type CLIENTS, type Program } from './redis.js'

const host = '127.0.0.1'
const PROMPT_SYNC = ['repl-diskless-sync-delay 0', 'repl-ping-replica-period 1']

type Library = (typeof CLIENTS)[number]

/** Servers with replicas, each on a loopback port of its own. */
export abstract class Topology {
  protected readonly servers: RedisServer[] = []

  constructor(protected readonly program: Program) {}

  abstract start(): Promise<void>

  /** A client with the settings that the manual asks for, until the test ends. */
  abstract connect(t: Pick<TestContext, 'after'>, library: Library, keyPrefix?: string): Promise<unknown>

  /** The server that has `key` now, and its replica. */
  abstract serversOf(key: string): Promise<{ primary: RedisServer; replica: RedisServer }>

  async stop() {
    await Promise.all(this.servers.map((server) => server.stop()))
  }

  protected async add(...settings: string[]) {
    const server = new RedisServer(this.program, settings)
    this.servers.push(server)
    return server.start()
  }
}

/** A primary, its replica and a Sentinel. */
export class SentinelTopology extends Topology {
  async start() {
    const primary = await this.add(...PROMPT_SYNC)
    const replica = await this.add(`replicaof ${host} ${primary.port}`)
    await untilInSync(replica)
    const sentinel = await this.add(
      `sentinel monitor main ${host} ${primary.port} 1`,
      'sentinel down-after-milliseconds main 2000',
      'sentinel failover-timeout main 3000',
    )
    await until(async () => /master-link-status,ok/.test(String(await ask(sentinel, 'sentinel', 'replicas', 'main'))))
  }

  async connect(t: Pick<TestContext, 'after'>, library: Library, keyPrefix?: string) {
    const sentinels = [{ host, port: this.servers[2]!.port }]
    if (library === 'ioredis')
      return ready(t, new Redis({ name: 'main', sentinels, failoverDetector: true, keyPrefix }))
    const client = createSentinel({ name: 'main', sentinelRootNodes: sentinels, keyPrefix })
    t.after(() => client.destroy())
    return client.connect()
  }

  async serversOf() {
    return { primary: this.servers[0]!, replica: this.servers[1]! }
  }
}

/** Three primaries, each with a replica. */
export class ClusterTopology extends Topology {
  async start() {
    const busPorts: number[] = []
    for (let index = 0; index < 6; index++) {
      busPorts.push(await freePort())
      const cluster = ['enabled yes', `port ${busPorts[index]}`, 'node-timeout 2000', 'replica-validity-factor 0']
      await this.add(...PROMPT_SYNC, ...cluster.map((setting) => `cluster-${setting}`))
    }
    const { servers } = this
    for (const [index, server] of servers.entries()) {
      if (index < 3) await ask(server, 'cluster', 'addslotsrange', index * 5462, Math.min(index * 5462 + 5461, 16383))
      await ask(server, 'cluster', 'set-config-epoch', index + 1)
    }
    for (const [index, server] of servers.entries()) {
      for (let other = 0; other < index; other++)
        await ask(server, 'cluster', 'meet', host, servers[other]!.port, busPorts[other]!)
    }
    for (const [index, replica] of servers.slice(3).entries()) {
      const id = String(await ask(servers[index]!, 'cluster', 'myid'))
      await until(() => ask(replica, 'cluster', 'replicate', id).catch(() => false))
    }
    for (const replica of servers.slice(3)) await untilInSync(replica)
    for (const server of servers) {
      await until(async () => String(await ask(server, 'cluster', 'nodes')).match(/slave/g)?.length === 3)
      await until(async () => String(await ask(server, 'cluster', 'info')).includes('cluster_state:ok'))
    }
  }

  async connect(t: Pick<TestContext, 'after'>, library: Library, keyPrefix?: string) {
    const nodes = this.servers.map(({ port }) => ({ host, port }))
    if (library === 'ioredis') return ready(t, new Cluster(nodes, { keyPrefix }))
    const client = createCluster({ rootNodes: nodes.map((socket) => ({ socket })), keyPrefix })
    t.after(() => client.destroy())
    return client.connect()
  }

  async serversOf(key: string) {
    const index = Math.floor(Number(await ask(this.servers[0]!, 'cluster', 'keyslot', key)) / 5462)
    return { primary: this.servers[index]!, replica: this.servers[index + 3]! }
  }
}

/** Runs one command on one server. */
export async function ask({ port }: RedisServer, name: string, ...args: (string | number)[]) {
  const client = new Redis({ host, port, enableReadyCheck: false, retryStrategy: null, protocol: 2 })
  try {
    return await client.call(name, ...args)
  } finally {
    client.disconnect()
  }
}

async function untilInSync(replica: RedisServer) {
  await until(async () => /master_link_status:up/.test(String(await ask(replica, 'info', 'replication'))))
}

async function ready<Client extends Redis | Cluster>(t: Pick<TestContext, 'after'>, client: Client) {
  t.after(() => client.disconnect())
  await once(client, 'ready')
  return client
}
