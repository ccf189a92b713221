import type { Source, BinderConfig } from '../../binding/submission.js'
import type { Upload } from '../../commands/upload.js'
import { quote } from '../../text/wording.js'
import { debug } from '../debug.js'
import { DispatcherRequest, type RequestConfig } from './request.js'
import { PairList, type RequestParameters } from './parameters.js'

const MOST_NAMES = 50

/** The request under `DEBUG=koa-multiaction`. It notes what is bound and read, to name the parameters that were not. */
export class DebugRequest<Config extends RequestConfig> extends DispatcherRequest<Config> {
  readonly #reading: Reading = { names: new Set(), isWhole: false }
  /** The names that binding left out; there is no list until something was bound. */
  #unbound: string[] | undefined
  #isBodyRead = false

  override get parameters(): RequestParameters {
    return new WatchedList(super.parameters, this.#reading)
  }

  override get files(): RequestParameters<Upload> {
    return new WatchedList(super.files, this.#reading)
  }

  override get body(): unknown {
    this.#isBodyRead = true
    return super.body
  }

  override get binderConfig(): BinderConfig {
    return { ...super.binderConfig, onIgnored: (names) => names.forEach((name) => this.#unbound?.push(name)) }
  }

  override sources(): readonly Source[] {
    this.#unbound ??= []
    return super.sources()
  }

  /** Logs the names, never the values, of what was neither bound nor read; or that the request got to no action. */
  logIgnored(): void {
    if (!this.handler) return debug?.(`${this.method} ${quote(this.path)} got ${this.ctx.status} before any action`)
    const names = [...new Set(this.#unbound ?? this.#sentNames())].filter((name) => !this.#reading.names.has(name))
    if (names.length === 0) return
    const more = names.length > MOST_NAMES ? ` and ${names.length - MOST_NAMES} more` : ''
    debug?.(`${this.method} ${quote(this.path)} ignored ${names.slice(0, MOST_NAMES).map(quote).join(', ')}${more}`)
  }

  #sentNames(): string[] {
    try {
      const data = this.#isBodyRead ? undefined : super.body
      const keys = typeof data === 'object' && data !== null && !Array.isArray(data) ? Object.keys(data) : []
      return this.#reading.isWhole ? keys : [...super.parameters.keys(), ...super.files.keys(), ...keys]
    } catch {
      // A malformed query or body that nothing read has no names, and must not change the answer.
      return []
    }
  }
}

interface Reading {
  readonly names: Set<string>
  /** Whether something went through all the parameters. */
  isWhole: boolean
}

class WatchedList<V> extends PairList<V> {
  readonly #reading: Reading

  constructor(list: RequestParameters<V>, reading: Reading) {
    super([...list])
    this.#reading = reading
  }

  override get(name: string): V | null {
    this.#reading.names.add(name)
    return super.get(name)
  }

  override getAll(name: string): V[] {
    this.#reading.names.add(name)
    return super.getAll(name)
  }

  override has(name: string): boolean {
    this.#reading.names.add(name)
    return super.has(name)
  }

  override values(): IterableIterator<V> {
    this.#reading.isWhole = true
    return super.values()
  }

  override entries(): IterableIterator<[string, V]> {
    this.#reading.isWhole = true
    return super.entries()
  }

  override forEach(visit: (value: V, name: string) => void): void {
    this.#reading.isWhole = true
    super.forEach(visit)
  }
}
