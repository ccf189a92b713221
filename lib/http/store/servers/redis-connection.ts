import { ConfigurationError, StoreError } from '../../../errors.js'

/** A client of ioredis, or a connected one of node-redis: for one server, a cluster or Sentinel. */
export type RedisClient =
  | { call(command: string, ...args: string[]): Promise<unknown> }
  | { sendCommand(args: string[]): Promise<unknown> }
  | { sendCommand(firstKey: string, isReadonly: boolean, args: string[]): Promise<unknown> }
  | { sendCommand(isReadonly: boolean, args: string[]): Promise<unknown> }

/** What we use of the clients. */
interface Client extends Partial<Pick<NodeJS.EventEmitter, 'on'>> {
  call?(...command: string[]): Promise<unknown>
  sendCommand(...args: unknown[]): Promise<unknown>
  readonly isReady?: boolean
  readonly status?: string
  readonly isCluster?: boolean
  readonly options?: {
    keyPrefix?: string | Buffer
    scaleReads?: unknown
    sentinels?: unknown
    failoverDetector?: boolean
  }
  refreshSlotsCache?(): void
  readonly _keyPrefix?: string | Buffer
}

/** Sends commands to the primary through any client. While Redis is away, they fail at once instead of queueing. */
export class RedisConnection {
  readonly isCluster: boolean
  /** The client's `keyPrefix`. ioredis adds it to every key, but node-redis not to those of `sendCommand`. */
  readonly keyPrefix: string
  readonly #client: Client
  readonly #timeout: number
  /** The commands that have timed out and are still unanswered. */
  readonly #overdue = new Set<unknown>()
  #wasReady: boolean

  constructor(client: RedisClient, timeout: number) {
    if (!('call' in Object(client)) && !('sendCommand' in Object(client))) {
      throw new ConfigurationError('RedisStore needs a client of node-redis or ioredis.')
    }
    const own = (this.#client = client as Client)
    this.isCluster = own.call ? own.isCluster === true : 'masters' in own
    this.keyPrefix = ((own.call ? own.options?.keyPrefix : own._keyPrefix) ?? '').toString()
    if (own.call && own.options?.sentinels && !own.options.failoverDetector) {
      process.emitWarning(
        'RedisStore: give ioredis the option failoverDetector: true. Without it, the client goes on writing to the old ' +
          'primary after a planned failover, and those writes are lost.',
        'ConfigurationWarning',
      )
    }
    this.#timeout = timeout
    this.#wasReady = this.#isReady
    // Without a listener, a lost connection would end the process. Requests report it as a StoreError.
    own.on?.('error', () => undefined)
    own.on?.('ready', () => {
      this.#wasReady = true
      // A client may drop what it sent on the old connection, and never settle it.
      this.#overdue.clear()
    })
  }

  /** A client that is still making its first connection is not away: it may queue a command. */
  get isAway(): boolean {
    return this.#overdue.size > 0 || (!this.#isReady && (this.#wasReady || this.#client.status === 'reconnecting'))
  }

  /** ioredis can be told to read from a cluster's replicas, which lag behind. It sends a script to the primary. */
  get readsFromReplicas(): boolean {
    return (this.#client.options?.scaleReads ?? 'master') !== 'master'
  }

  /** Runs a command on one key. */
  command(name: string, key: string, ...args: string[]): Promise<unknown> {
    return this.#send([name], [key], args)
  }

  script(source: string, keys: readonly string[], args: readonly string[]): Promise<unknown> {
    return this.#send(['EVAL', source, String(keys.length)], keys, args)
  }

  /** Puts a script in line even while Redis is away, since one that hangs may yet run what it was sent before. */
  scriptLater(source: string, keys: readonly string[], args: readonly string[]): void {
    this.#call(['EVAL', source, String(keys.length)], keys, args).catch(() => undefined)
  }

  get #isReady(): boolean {
    const { isReady, status = 'ready' } = this.#client
    return isReady ?? status === 'ready'
  }

  async #send(head: readonly string[], keys: readonly string[], args: readonly string[]): Promise<unknown> {
    if (this.isAway) throw new StoreError('Redis is not reachable.')
    try {
      return await this.#inTime(this.#call(head, keys, args), keys[0]!)
    } catch (cause) {
      throw new StoreError(`Redis failed on ${head[0]}.`, { cause })
    }
  }

  async #call([name, ...head]: readonly string[], keys: readonly string[], args: readonly string[]): Promise<unknown> {
    const client = this.#client
    // ioredis 5.8 finds the keys of a command, for its prefix and a cluster's routing, only by a name in lower case.
    if (client.call) return client.call(name!.toLowerCase(), ...head, ...keys, ...args)
    const fullKeys = keys.map((key) => this.keyPrefix + key)
    const command = [name, ...head, ...fullKeys, ...args]
    if (this.isCluster) return client.sendCommand(fullKeys[0], false, command)
    return 'getMasterNode' in client ? client.sendCommand(false, command) : client.sendCommand(command)
  }

  /**
   * While the connection to a silent node stays open, neither client notices that the node has been replaced. node-redis
   * reads the cluster's layout again when it is redirected, so we ask a random node for the key.
   */
  #lookForNewPrimary(key: string): void {
    const client = this.#client
    if (client.call) client.refreshSlotsCache?.()
    else client.sendCommand(String(Math.random()), false, ['GET', this.keyPrefix + key]).catch(() => undefined)
  }

  #inTime(reply: Promise<unknown>, key: string): Promise<unknown> {
    return new Promise((resolve, reject) => {
      const giveUp = (): void => {
        // One node of a cluster says nothing about the others.
        if (this.isCluster) this.#lookForNewPrimary(key)
        else this.#overdue.add(reply)
        reject(new Error(`no answer within ${this.#timeout} ms`))
      }
      // In two halves: if this process was too busy to send or to read, it gets the time to do so before we blame Redis.
      let timer = setTimeout(() => (timer = setTimeout(giveUp, this.#timeout / 2)), this.#timeout / 2)
      void reply.then(resolve, reject).finally(() => {
        clearTimeout(timer)
        this.#overdue.delete(reply)
      })
    })
  }
}
