import type { Report } from '../report.js'
import { isSecondary, nearestFirst } from '../source/source-folder.js'
import type { WebApp } from '../source/web-app.js'
import { classesIn, type JavaClass, type Tokens } from './java-class.js'
import type { ParseJava } from './java-parser.js'

/** The value of a constant expression. A class literal gives the class's name. */
export type Constant = string | readonly string[]

const ESCAPES: Readonly<Record<string, string>> = { n: '\n', t: '\t', r: '\r', b: '\b', f: '\f', s: ' ' }
const LIBRARY = /^(?:javax?|jakarta|org\.springframework\.(?!samples\.)\w+)\./

/** The application's Java classes. A file is parsed only when one of its classes is asked for. */
export class JavaSources {
  readonly #app: WebApp
  readonly #parse: ParseJava
  readonly #report: Report
  readonly #classes = new Map<string, JavaClass[]>()
  readonly #charsets: readonly string[]
  #annotated: JavaClass[] | undefined

  /** `charsets` are tried for a file that is not in UTF-8, after the one that the build names. */
  constructor(app: WebApp, parse: ParseJava, report: Report, charsets: readonly string[]) {
    this.#app = app
    this.#parse = parse
    this.#report = report
    const builds = nearestFirst([...app.folder.named('pom.xml'), ...app.folder.named('build.xml')], app.root).slice(
      0,
      3,
    )
    const declared = builds.flatMap((file) => {
      const text = report.attempt(file, () => app.folder.bytes(file).toString('latin1')) ?? ''
      return /(?:sourceEncoding>|<encoding>|<javac[^>]*\sencoding=")\s*([\w-]+)/.exec(text)?.[1] ?? []
    })
    this.#charsets = [...declared, ...charsets]
  }

  /** The class of a qualified name, if its source is there and can be read. */
  find(name: string): JavaClass | undefined {
    const qualified = name.replaceAll('$', '.')
    const steps = qualified.split('.')
    // Any step may name the file: a package may start with a capital, and a class may be nested in another.
    for (const file of steps.flatMap((_, index) => this.#filesOf(steps.slice(0, index + 1)))) {
      const found = this.#classesIn(file).find((type) => type.qualifiedName === qualified)
      if (found) return found
    }
    return undefined
  }

  /** The qualified name that a type's name has within a class. It stays as it is if it cannot be told. */
  qualify(written: string, within: JavaClass): string {
    const [first, ...rest] = written.split('.')
    const own = this.#classesIn(within.file).find(({ name }) => name === first)?.qualifiedName
    const named = own ?? within.imports.find((one) => one.endsWith(`.${first}`))
    if (named) return [named, ...rest].join('.')
    const packages = [
      within.packageName,
      ...within.imports.filter((one) => one.endsWith('.*')).map((one) => one.slice(0, -2)),
    ]
    return packages.map((name) => (name ? `${name}.${written}` : written)).find((name) => this.find(name)) ?? written
  }

  /** The class that a type's name stands for within a class. */
  resolve(written: string, within: JavaClass): JavaClass | undefined {
    const name = this.qualify(written, within)
    return this.#classesIn(within.file).find(({ qualifiedName }) => qualifiedName === name) ?? this.find(name)
  }

  /** A class and those of its ancestors whose sources are there, the class itself first. */
  lineage(type: JavaClass): JavaClass[] {
    const lineage = new Set([type])
    for (const one of lineage) lineage.add((one.parent && this.resolve(one.parent, one)) || one)
    return [...lineage]
  }

  /** The simple name of the nearest class at or above this one that has no source, such as `SimpleFormController`. */
  libraryBase(className: string): string | undefined {
    const type = this.find(className)
    return (type ? this.lineage(type).at(-1)!.parent : className)?.split('.').at(-1)
  }

  /** The classes in the files that mention a controller's annotations, but for tests and a build's copies. */
  controllersByAnnotation(): JavaClass[] {
    return (this.#annotated ??= this.#ownFiles()
      .filter((file) => /^\s*@(?:[\w.]+\.)?(?:(?:Rest)?Controller|RequestMapping)\b/m.test(this.#unparsed(file)))
      .flatMap((file) => this.#classesIn(file))
      .filter((type) => this.find(type.qualifiedName) === type))
  }

  /** The names of the properties and variables that some class declares as a `double` or a `float`. */
  floatingNames(): Set<string> {
    const declaration = /\b(?:[dD]ouble|[fF]loat)\s+(?:get(\w)(\w*)\s*\(|(\w+)\s*[=;])/g
    const found = this.#ownFiles().flatMap((file) => [...this.#unparsed(file).matchAll(declaration)])
    return new Set(found.map(([, first, rest, variable]) => variable ?? first!.toLowerCase() + rest!))
  }

  /** The value of literals, constants, their concatenations and arrays of them. */
  constant(tokens: Tokens, within: JavaClass, depth = 0): Constant | undefined {
    const opening = tokens.indexOf('{')
    if (opening >= 0 && (opening === 0 || tokens[0] === 'new')) {
      const items = split(tokens.slice(opening + 1, -1), ',').map((item) => this.constant(item, within, depth))
      return items.every((item) => typeof item === 'string') ? items : undefined
    }
    const parts = split(tokens, '+').map((part) => this.#term(part.join(''), within, depth))
    if (parts.length === 1) return parts[0]
    return parts.length > 0 &&
      tokens.some((token) => token[0] === '"') &&
      parts.every((part) => typeof part === 'string')
      ? parts.join('')
      : undefined
  }

  #term(text: string, within: JavaClass, depth: number): Constant | undefined {
    if (/^"(?:\\.|[^"\\])*"$|^'(?:\\[^']+|[^'\\])'$/.test(text)) return stringOf(text)
    if (/^(?:true|false|-?(?:0|[1-9]\d*)(?:\.\d+)?)[lfd]?$/i.test(text)) return text.replace(/(?<=\d)[lfd]$/i, '')
    const [, owner, name] = /^(?:([\w.$]+)\.)?([\w$]+)$/.exec(text) ?? []
    if (owner && name === 'class') return this.qualify(owner, within)
    if (!name || depth > 10) return undefined
    const imported = within.imports.find((one) => one.endsWith(`.${name}`))?.slice(0, -name.length - 1)
    const type = (owner ?? imported) ? this.resolve((owner ?? imported)!, within) : within
    const holders = (type ? this.lineage(type) : []).flatMap((one) => [
      one,
      ...one.interfaces.flatMap((other) => this.resolve(other, one) ?? []),
    ])
    for (const holder of holders) {
      const field = holder.fields.find((one) => one.name === name)
      if (field) return this.constant(field.initializer, holder, depth + 1)
    }
    return undefined
  }

  /** The files that may hold a top-level class, by the steps of its qualified name. The likeliest comes first. */
  #filesOf(steps: readonly string[]): string[] {
    const files = nearestFirst(this.#app.folder.named(`${steps.at(-1)}.java`), this.#app.root)
    const folders = `/${steps.join('/')}.java`
    // Spring's own sources may lie in the same folder as its samples.
    if (LIBRARY.test(steps.join('.')) && !this.#isNear(files, folders)) return []
    return [...files.filter((one) => `/${one}`.endsWith(folders)), ...files.filter((one) => this.#declares(one, steps))]
  }

  /** Whether a class that looks like a library's lies within the application's own project. */
  #isNear(files: readonly string[], folders: string): boolean {
    const project = this.#app.root.replace(/(?:src\/(?:main\/)?)?[^/]+\/$/, '')
    return (
      files.some((file) => file.startsWith(project) && `/${file}`.endsWith(folders)) &&
      !folders.includes('/web/servlet/')
    )
  }

  /** For a file that does not lie in the folders of its package. */
  #declares(file: string, steps: readonly string[]): boolean {
    return steps.join('.').startsWith(`${/^\W*package\s+([\w.]+)/m.exec(this.#unparsed(file))?.[1]}.`)
  }

  #ownFiles(): string[] {
    const { folder, root } = this.#app
    const isOwn = (file: string): boolean =>
      isSecondary(root) || !isSecondary(file.replace(/(?<=(?:^|\/)(?:main|src)\/)(?!test).*/, ''))
    return folder.files.filter((file) => file.endsWith('.java') && isOwn(file))
  }

  /** A file's ASCII, to search in. UTF-16 has a zero beside each such character. */
  #unparsed(file: string): string {
    return this.#report.attempt(file, () => this.#app.folder.bytes(file).toString('latin1').replaceAll('\0', '')) ?? ''
  }

  #classesIn(file: string): JavaClass[] {
    let classes = this.#classes.get(file)
    if (classes) return classes
    const withNested = (type: JavaClass): JavaClass[] => [type, ...type.nested.flatMap(withNested)]
    classes = this.#report.attempt(file, () => {
      const text = this.#app.folder.text(file, this.#charsets)
      return classesIn(this.#parse(text), file, text).flatMap(withNested)
    })
    this.#classes.set(file, classes ?? [])
    return classes ?? []
  }
}

/** The text of a string literal. */
export function stringOf(literal: string): string {
  return literal
    .slice(1, -1)
    .replace(/\\(?:u+([\da-fA-F]{4})|([0-3]?[0-7]{1,2})|(.))/g, (_, hex?: string, octal?: string, character = '') =>
      hex || octal ? String.fromCharCode(parseInt((hex ?? octal)!, hex ? 16 : 8)) : (ESCAPES[character] ?? character),
    )
}

/** Splits tokens at a separator that stands in no brackets. */
export function split(tokens: Tokens, separator: string): Tokens[] {
  const parts: string[][] = [[]]
  let depth = 0
  for (const token of tokens) {
    if (/^[({[]$/.test(token)) depth++
    else if (/^[)}\]]$/.test(token)) depth--
    if (depth === 0 && token === separator) parts.push([])
    else parts.at(-1)!.push(token)
  }
  return parts.filter((part) => part.length > 0)
}
