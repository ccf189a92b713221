import { readFileSync, realpathSync, statSync } from 'node:fs'
import { dirname, join, resolve, sep } from 'node:path'
import type nunjucks from 'nunjucks'
import { ConfigurationError } from '../../errors.js'
import { decodeLeniently } from '../../text/properties/properties-encoding.js'
import { quote } from '../../text/wording.js'

/** A nunjucks loader that reads nothing outside its root, by any name or link. */
export class TemplateFolder implements nunjucks.ILoader {
  readonly root: string
  /** Where nunjucks keeps the compiled templates. */
  cache: object = Object.create(null)
  readonly #versions = new Map<string, string | undefined>()
  readonly #warnings = new Set<string>()

  constructor(root: string) {
    if (!statSync(root, { throwIfNoEntry: false })?.isDirectory()) {
      throw new ConfigurationError(
        `There is no folder of views ${quote(root)}. The path is relative to ${process.cwd()}.`,
      )
    }
    this.root = realpathSync(root)
  }

  /** The file of a template, if there is one within the root. */
  locate(name: string): string | undefined {
    const inside = this.root.endsWith(sep) ? this.root : this.root + sep
    try {
      const path = realpathSync(resolve(this.root, name.startsWith(inside) ? name : `./${name}`))
      return path.startsWith(inside) && statSync(path).isFile() ? path : undefined
    } catch {
      return undefined
    }
  }

  /** Whether a template exists and lies in a folder of the root, once symbolic links are followed. */
  isWithin(folder: string, name: string): boolean {
    const path = this.locate(name)
    return path !== undefined && path.startsWith(join(realpathSync(join(this.root, folder)), sep))
  }

  getSource(name: string): nunjucks.LoaderSource {
    const path = this.locate(name)
    // nunjucks takes null for "not here", though its types do not say so.
    if (path === undefined) return null as never
    this.#versions.set(path, versionOf(path))
    const warnAt = (line: number, message: string): void => {
      const warning = `${path}:${line}: ${message}`
      if (!this.#warnings.has(warning)) process.emitWarning(warning, 'ConfigurationWarning')
      this.#warnings.add(warning)
    }
    return { src: decodeLeniently(readFileSync(path), warnAt), path, noCache: false }
  }

  isRelative(name: string): boolean {
    return name.startsWith('./') || name.startsWith('../')
  }

  resolve(from: string, name: string): string {
    return resolve(dirname(from), name)
  }

  /** Forgets the compiled templates. The cache has no prototype, so that `constructor` is a name like any other. */
  clear(): void {
    this.cache = Object.create(null)
    this.#versions.clear()
  }

  /** Whether a file that was read has changed since. */
  isStale(): boolean {
    return [...this.#versions].some(([path, version]) => versionOf(path) !== version)
  }
}

/** The clock of a file system is coarse, so the size counts too. */
function versionOf(path: string): string | undefined {
  const stats = statSync(path, { throwIfNoEntry: false })
  return stats && `${stats.mtimeMs} ${stats.size}`
}
