import { posix } from 'node:path'

/** Something that a module of the new project, or a package, exports. */
export interface Export {
  readonly name: string
  /** A path within the project such as `commands/pet.ts`, or the name of a package. */
  readonly module: string
}

const WIDTH = 120
/** The names that generated files take from JavaScript and from their imports. */
const TAKEN = `Array Boolean Date Error Function Intl JSON Map Math Number Object Promise Record Set String Symbol URL
  AbstractFormController ActionRequest ActionResponse ActionResult AntPattern BaseCommandController BindingError
  BindingResult Call Command CommandController CommandType Controller DataBinder Dispatcher Draft Interceptor
  InternalPathMethodNameResolver JspViewResolver JsonView MultiActionController NamedViewResolver NoSuchActionError
  NotPortedError ParameterMethodNameResolver ParameterizableViewController PropertiesMethodNameResolver Session
  SessionRequiredError SimpleFormController T Upload UrlFilenameViewController Validator WizardFormController
  DraftCall ErrorCall localeChange pages forPaths Context Next Model View`.split(/\s+/)

/** Gives each class of the new project a name and a file that no other has. */
export class Exports {
  readonly #taken = new Set(TAKEN.map((name) => name.toLowerCase()))

  /** A free name near `wanted`. Unless `module` is a file, it is the folder of a file that is named after it. */
  claim(wanted: string, module: string): Export {
    const stem = wanted
      .replace(/[^\p{L}\p{N}_]+(.?)/gu, (_, next: string) => next.toUpperCase())
      .replace(/^(?!\p{L})/u, 'The')
    let name = stem
    for (let count = 2; this.#taken.has(name.toLowerCase()); count++) name = `${stem}${count}`
    this.#taken.add(name.toLowerCase())
    return { name, module: module.endsWith('.ts') ? module : `${module}/${kebabCase(name)}.ts` }
  }
}

/** A module that is being written. It collects its imports as their names are used. */
export class TypeScriptFile {
  readonly path: string
  /** For each module, its names and whether each is only a type. */
  readonly #imports = new Map<string, Map<string, boolean>>()

  constructor(path: string) {
    this.path = path
  }

  /** Imports a value, by default from koa-multiaction, and gives its name. */
  use(wanted: Export | string, isType = false): string {
    const { name, module } = typeof wanted === 'string' ? { name: wanted, module: 'koa-multiaction' } : wanted
    if (module === this.path) return name
    const names = this.#imports.get(module) ?? new Map<string, boolean>()
    this.#imports.set(module, names.set(name, isType && names.get(name) !== false))
    return name
  }

  /** Imports a type. */
  useType(wanted: Export | string): string {
    return this.use(wanted, true)
  }

  /** The whole file: the imports, and then the blocks with a blank line between them. */
  text(blocks: readonly string[]): string {
    const order = (module: string): string => (module.endsWith('.ts') ? `~${this.#relative(module)}` : module)
    const modules = [...this.#imports].sort(([a], [b]) => (order(a) < order(b) ? -1 : 1))
    const imports = modules.map(([module, names]) => {
      const sorted = [...names].sort(
        ([a, isType], [b, isOtherType]) => Number(isType) - Number(isOtherType) || a.localeCompare(b, 'en'),
      )
      const areTypes = sorted.every(([, isType]) => isType)
      const list = sorted.map(([name, isType]) => (isType && !areTypes ? `type ${name}` : name))

      const from = ` from '${module.endsWith('.ts') ? this.#relative(module) : module}'`
      return `import ${areTypes ? 'type ' : ''}${bracketed('{', list, '}', from.length + 12)}${from}`
    })
    return `${[imports.join('\n'), ...blocks].filter(Boolean).join('\n\n')}\n`
  }

  #relative(module: string): string {
    return posix
      .relative(posix.dirname(this.path), module)
      .replace(/\.ts$/, '.js')
      .replace(/^(?!\.)/, './')
  }
}

/** A string literal. */
export function string(text: string): string {
  const escaped = JSON.stringify(text)
    .slice(1, -1)
    .replace(/\\(.)|'/g, (found, next?: string) => (next === '"' ? next : next ? found : "\\'"))
  return `'${escaped}'`
}

/** An array of expressions. `used` is how much of the line is taken by other text. */
export function array(items: readonly string[], used = 30): string {
  return bracketed('[', items, ']', used)
}

/** An object of the entries that have an expression. */
export function object(entries: Iterable<readonly [string, string | undefined]>, used = 50): string {
  const written = [...entries].flatMap(([name, value]) => (value === undefined ? [] : `${key(name)}: ${value}`))
  return bracketed('{', written, '}', used)
}

/** The name of a property, in quotes if it needs them. */
export function key(name: string): string {
  return /^[\p{L}_$][\p{L}\p{N}_$]*$/u.test(name) ? name : string(name)
}

/** Items between brackets: on one line if they fit, or else each on its own. */
export function bracketed(opening: string, items: readonly string[], closing: string, used: number): string {
  const space = opening === '{' && items.length > 0 ? ' ' : ''
  const line = opening + space + items.join(', ') + space + closing
  if (items.length === 0 || (used + line.length <= WIDTH && !line.includes('\n'))) return line
  return `${opening}\n${indented(items.map((item) => `${item},`).join('\n'))}\n${closing}`
}

/** Lines one level deeper. */
export function indented(text: string): string {
  return text.replace(/^(?=.)/gm, '  ')
}

/** Any text as line comments. */
export function commented(text: string): string {
  const lines = text.replaceAll('\t', '  ').split(/[\n\r\u2028\u2029]/)
  return lines.map((line) => `// ${line}`.trimEnd()).join('\n')
}

/** `OwnerForm` gives `owner-form`. */
export function kebabCase(name: string): string {
  return name.replace(/(?<=[a-z\d])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])/g, '-').toLowerCase()
}

/** `owner` gives `Owner`. */
export function capitalized(name: string): string {
  return name.charAt(0).toUpperCase() + name.slice(1)
}

/** The name of a bean's property, from what follows `get` or `set`: `Owner` gives `owner`, and `URL` stays. */
export function decapitalized(name: string): string {
  return /^\p{Lu}{2}/u.test(name) ? name : name.charAt(0).toLowerCase() + name.slice(1)
}
