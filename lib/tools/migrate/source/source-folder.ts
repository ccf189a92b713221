import { isUtf8 } from 'node:buffer'
import { accessSync, constants, readdirSync, readFileSync, realpathSync, statSync } from 'node:fs'
import { join, posix, sep } from 'node:path'
import { ConfigurationError } from '../../../errors.js'
import { charsetOf, decode, documentCharset } from '../../../text/charset.js'
import { quote } from '../../../text/wording.js'
import { SourceError, type Report } from '../report.js'

const SKIPPED_FOLDERS = new Set(['.git', '.svn', '.hg', 'CVS', '.idea', '.gradle', '.settings', '.metadata'])
const BUILD_OUTPUT = /(?:^|\/)(?:target|build|dist|out|bin|node_modules)\//
const TESTS = /(?:^|\/)tests?\//

/** The files below the folder that is migrated. Nothing else is ever read. */
export class SourceFolder {
  /** Relative paths with forward slashes, sorted. */
  readonly files: string[] = []
  readonly #root: string
  readonly #report: Report
  readonly #byName: Map<string, string[]> = new Map()

  constructor(folder: string, report: Report) {
    if (!statSync(folder, { throwIfNoEntry: false })?.isDirectory()) {
      throw new ConfigurationError(`There is no folder ${quote(folder)}. Name the folder of the Spring application.`)
    }
    this.#root = realpathSync(folder)
    this.#report = report
    this.#walk('', [this.#root])
    for (const file of this.files.sort()) {
      const name = posix.basename(file)
      if (!this.#byName.get(name)?.push(file)) this.#byName.set(name, [file])
    }
  }

  has(file: string): boolean {
    return this.named(posix.basename(file)).includes(file)
  }

  /** The files of this name, in any folder. */
  named(name: string): readonly string[] {
    return this.#byName.get(name) ?? []
  }

  /** The path to copy a file from. It throws if the file cannot be read. */
  pathOf(file: string): string {
    const path = join(this.#root, file)
    accessSync(path, constants.R_OK)
    return path
  }

  bytes(file: string): Buffer {
    return readFileSync(join(this.#root, file))
  }

  /**
   * A file's text, with `\n` for every line end. A byte order mark decides the charset. Otherwise valid UTF-8 is read as
   * that, whatever the file declares, and other bytes in the first charset that they fit.
   */
  text(file: string, declared: readonly (string | undefined)[] = []): string {
    const bytes = this.bytes(file)
    const marked = documentCharset(bytes)
    const isWide = /^utf-(?:16|32)/.test(marked ?? '')
    if (!isWide && bytes.includes(0)) throw new SourceError('The file is not text.')
    // ISO-2022-JP is valid ASCII, and so valid UTF-8 too.
    const escaped = declared.find((label) => label && charsetOf(label) === 'iso-2022-jp')
    const certain = isWide ? marked : (escaped ?? (isUtf8(bytes) ? 'utf-8' : undefined))
    const text = certain ? decode(bytes, certain) : this.#legacyText(file, bytes, [...declared, marked])
    return text.replace(/^\uFEFF/, '').replace(/\r\n?/g, '\n')
  }

  #legacyText(file: string, bytes: Buffer, labels: readonly (string | undefined)[]): string {
    for (const label of labels) {
      try {
        if (label) return decode(bytes, JAVA_CHARSETS.get(label.toLowerCase()) ?? label)
      } catch {
        continue
      }
    }
    const text = bytes.toString('latin1')
    // Western text has a letter with an accent here and there. Other scripts have long runs of such bytes.
    const foreign = /[\x80-\xff]{4}/.exec(text)
    if (foreign) {
      const line = text.slice(0, foreign.index).split('\n').length
      const advice = 'If its text is garbled, save it as UTF-8 and migrate again.'
      this.#report.add('review', { file, line }, `The charset is not known, so it was read as Windows-1252. ${advice}`)
    }
    return decode(bytes, 'windows-1252')
  }

  #walk(folder: string, within: readonly string[]): void {
    const entries = this.#report.attempt(folder || '.', () =>
      readdirSync(join(this.#root, folder), { withFileTypes: true }),
    )
    for (const entry of entries ?? []) {
      const file = posix.join(folder, entry.name)
      const real = entry.isSymbolicLink() ? this.#follow(file) : join(within.at(-1)!, entry.name)
      if (real === undefined) continue
      const kind = entry.isSymbolicLink() ? statSync(real) : entry
      if (kind.isFile()) this.files.push(file)
      else if (kind.isDirectory() && !SKIPPED_FOLDERS.has(entry.name) && !within.includes(real)) {
        this.#walk(file, [...within, real])
      }
    }
  }

  #follow(link: string): string | undefined {
    try {
      const real = realpathSync(join(this.#root, link))
      if (real === this.#root || real.startsWith(this.#root + sep)) return real
    } catch {
      // A link that leads nowhere is listed like one that leads out.
    }
    const text = 'This link leads out of the folder or nowhere, and was not followed. Copy what you need of its target.'
    this.#report.add('file', { file: link, line: 1 }, text)
    return undefined
  }
}

/** The names that only Java has for common charsets. */
const JAVA_CHARSETS = new Map([
  ['ms932', 'shift_jis'],
  ['euc_jp', 'euc-jp'],
  ['ms936', 'gbk'],
  ['cp936', 'gbk'],
  ['ms949', 'euc-kr'],
  ['euc_kr', 'euc-kr'],
  ['ms950', 'big5'],
  ['8859_1', 'iso-8859-1'],
  ['iso8859_1', 'iso-8859-1'],
])

/** Whether a path lies in what a build wrote, or among tests. Such a file counts only if there is no other. */
export function isSecondary(file: string): boolean {
  return BUILD_OUTPUT.test(file) || TESTS.test(file)
}

/** Sorts files so that those nearest to `folder` come first, and copies that a build made last. */
export function nearestFirst(files: readonly string[], folder: string): string[] {
  const steps = folder.split('/')
  const rank = (file: string): number => {
    const own = file.split('/')
    const fork = steps.findIndex((step, index) => step !== own[index])
    const shared = fork < 0 ? steps.length : fork
    return (isSecondary(own.slice(shared).join('/')) ? 1000 : 0) - shared
  }
  return files.toSorted((a, b) => rank(a) - rank(b) || a.length - b.length)
}
