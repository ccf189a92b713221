import { readFileSync } from 'node:fs'
import { resolve } from 'node:path'
import { fileURLToPath } from 'node:url'
import { ConfigurationError } from '../errors.js'
import type { ActionRequest } from '../http/request/action-request.js'
import { DispatcherRequest } from '../http/request/request.js'
import { readProperties } from '../text/properties/properties.js'
import { checkOptions } from '../text/wording.js'
import { watchFile } from './file-watch.js'
import { ListedResolver, type Resolution, type ResolverOwner, type Route } from './method-name-resolver.js'
import { UrlMap } from './url-map.js'

/** Maps Ant patterns to actions; the most specific wins. A value may name HTTP methods: `GET show, POST save`. */
export class PropertiesMethodNameResolver extends ListedResolver {
  readonly readsBody: boolean = false
  readonly #owners = new Set<ResolverOwner>()
  #map: UrlMap
  /** The file, if it is not watched and has no mappings, so that it can only be a mistake. */
  #emptyFile: string | undefined
  #stopWatching: (() => void) | undefined

  constructor(options: { mappings: Readonly<Record<string, string>> | ReadonlyMap<string, string> }) {
    super()
    checkOptions('PropertiesMethodNameResolver', options, ['mappings'])
    const mappings = options?.mappings
    if (typeof mappings !== 'object' || mappings === null) {
      throw new ConfigurationError(
        'PropertiesMethodNameResolver needs mappings: an object or a Map. For a file use fromFile().',
      )
    }
    const pairs = mappings instanceof Map ? [...mappings] : Object.entries(mappings)
    this.#map = new UrlMap(pairs.map(([key, value]) => ({ key, value: String(value), place: 'mappings' })))
  }

  /**
   * Reads a `.properties` file, Java's XML form or a `<props>` block. With `watch` an edit takes effect at once; a
   * broken one is reported as a process warning, and the last good mappings stay.
   */
  static fromFile(
    path: string | URL,
    options: { watch?: boolean; encoding?: string } = {},
  ): PropertiesMethodNameResolver {
    checkOptions('fromFile()', options, ['watch', 'encoding'])
    if (typeof path !== 'string' && !(path instanceof URL)) throw new ConfigurationError('fromFile() needs a path.')
    const source = path instanceof URL ? fileURLToPath(path) : path
    const file = resolve(source)
    let last: { bytes: Buffer; map: UrlMap } | undefined
    const read = (): UrlMap => {
      const bytes = bytesOf(file, source)
      if (last?.bytes.equals(bytes)) return last.map
      const entries = readProperties(bytes, { source, encoding: options.encoding })
      last = { bytes, map: new UrlMap(entries.map((entry) => ({ ...entry, place: `${source}:${entry.line}` }))) }
      return last.map
    }
    const resolver = new PropertiesMethodNameResolver({ mappings: {} })
    resolver.#map = read()
    if (options.watch) resolver.#watch(file, source, read)
    else if (resolver.#map.routes.length === 0) resolver.#emptyFile = source
    return resolver
  }

  resolve(request: ActionRequest): Resolution {
    return this.resolveAs(request.method, request)
  }

  /** @internal */
  override resolveAs(method: string, request: ActionRequest): Resolution {
    const extension = request instanceof DispatcherRequest ? request.location.extension : undefined
    return this.#map.resolve(method, request.path, extension)
  }

  /** Stops watching the file. */
  close(): void {
    this.#stopWatching?.()
  }

  /** @internal */
  check(owner: ResolverOwner): void {
    this.#map.check(owner)
    if (this.#emptyFile) throw noMappings(this.#emptyFile)
    this.#owners.add(owner)
  }

  /** @internal */
  routes(): Route[] {
    return [...this.#map.routes]
  }

  #watch(file: string, source: string, read: () => UrlMap): void {
    let reported: string | undefined
    const report = ({ message }: Error): void => {
      if (message !== reported) process.emitWarning(`${message}\nThe last good mappings stay.`, 'ConfigurationWarning')
      reported = message
    }
    const reload = (): void => {
      try {
        const map = read()
        if (map !== this.#map) {
          if (map.routes.length === 0) throw noMappings(source)
          for (const owner of this.#owners) map.check(owner)
          this.#map = map
          this.revision++
        }
        reported = undefined
      } catch (error) {
        report(error as Error)
      }
    }
    this.#stopWatching = watchFile(file, reload, report)
  }
}

function noMappings(source: string): ConfigurationError {
  return new ConfigurationError(`${source} has no mappings. Write one on each line, such as /contacts/list=list`)
}

function bytesOf(file: string, source: string): Buffer {
  try {
    return readFileSync(file)
  } catch (cause) {
    const { code } = cause as NodeJS.ErrnoException
    const reason = code === 'ENOENT' ? `there is no file ${file}` : (cause as Error).message
    throw new ConfigurationError(`The mappings in ${source} cannot be read: ${reason}.`, { cause })
  }
}
