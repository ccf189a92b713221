import type { JavaClass, Method, Tokens } from '../java/java-class.js'
import type { Project } from '../project/project.js'
import {
  array,
  capitalized,
  commented,
  indented,
  key,
  object,
  string,
  TypeScriptFile,
  type Export,
} from '../project/typescript-file.js'
import { code, type Place } from '../report.js'
import { containerOf, scalarOf, typeOf } from './java-types.js'
import { isPlainAccessor, origin, propertyOf, withTypes, writeLeftOver } from './stubs.js'

/** A property of a Java bean. */
interface Property extends Place {
  type: string
  owner: JavaClass | undefined
  isSettable: boolean
  initializer?: Tokens | undefined
}

/** A command of the new project. Its fields grow as the forms that show it are found. */
export interface CommandClass extends Export, Place {
  /** Without a source, every path that a form shows is taken for text. */
  readonly source: JavaClass | undefined
  readonly properties: Map<string, Property>
  /** The bindable properties, each with the command that it holds, if any. */
  readonly fields: Map<string, CommandClass | undefined>
  datePattern?: string | undefined
}

const NO_FIELD = /^(?:class|constructor|prototype|toJSON|toString|valueOf|__proto__)$/

/** The commands of the new project. */
export class CommandClasses {
  readonly #project: Project
  readonly #commands = new Map<string, CommandClass>()

  constructor(project: Project) {
    this.#project = project
  }

  get size(): number {
    return this.#commands.size
  }

  /** The command for a Java class. `place` is where the class is named. */
  of(className: string, place: Place): CommandClass {
    const known = this.#commands.get(className)
    if (known) return known
    const { java, exports } = this.#project
    const source = java.find(className)
    const { file, line } = source ?? place
    const properties = source ? propertiesOf(java.lineage(source)) : new Map<string, Property>()
    const command = {
      ...exports.claim(className.split(/[.$]/).at(-1)!, 'commands'),
      file,
      line,
      source,
      properties,
      fields: new Map(),
    }
    this.#commands.set(className, command)
    return command
  }

  /** Makes a path such as `lines[*].count` bindable, and gives it without its indexes. It gives nothing if it cannot be. */
  show(command: CommandClass, path: string, isControl: boolean): string | undefined {
    const [, name = '', index, rest] = /^([\p{L}_$][\p{L}\p{N}_$]*)(\[[^\]]*\])?(?:\.(.+))?$/u.exec(path) ?? []
    if (name === '' || NO_FIELD.test(name)) return undefined
    if (!command.source && !command.properties.has(name)) {
      const type = (rest ? 'Object' : 'String') + (index ? '[]' : '')
      command.properties.set(name, { file: command.file, line: command.line, type, owner: undefined, isSettable: true })
    }
    const property = command.properties.get(name)
    if (!property) return undefined
    const container = containerOf(property.type)
    const item = container ? container.item : property.type
    const isValue =
      item !== undefined && (scalarOf(item) !== undefined || this.#classOf(item, property)?.constants !== undefined)
    if (index && !container) return undefined
    if (!rest) {
      if (!(property.isSettable || index) || !(isValue || isControl) || command.fields.get(name)) return undefined
      command.fields.set(name, undefined)
      return name
    }
    if (isValue || (container && !index)) return undefined
    const className = (item && this.#classOf(item, property)?.qualifiedName) ?? `${command.name}${capitalized(name)}`
    const nested = this.of(className, property)
    nested.datePattern ??= command.datePattern
    const inner = this.show(nested, rest, isControl)
    if (inner !== undefined) command.fields.set(name, nested)
    return inner && `${name}.${inner}`
  }

  /** Every path that can be bound on a command. One that contains itself has no end of them, so it is cut there. */
  paths(command: CommandClass, within: readonly CommandClass[] = []): string[] {
    return [...command.fields].flatMap(([name, nested]) =>
      nested && !within.includes(nested)
        ? this.paths(nested, [...within, command]).map((path) => `${name}.${path}`)
        : name,
    )
  }

  /** Writes every command's file. */
  write(): void {
    for (const command of this.#commands.values()) this.#project.files.set(command.module, this.#textOf(command))
  }

  #classOf(written: string, { owner }: Property): JavaClass | undefined {
    return owner && this.#project.java.resolve(written.replace(/<.*/, ''), owner)
  }

  #textOf(command: CommandClass): string {
    const project = this.#project
    const file = new TypeScriptFile(command.module)
    const fields = [...command.properties].filter(([name]) => command.fields.has(name))
    const others = [...command.properties].filter(([name]) => !command.fields.has(name) && !NO_FIELD.test(name))
    if (!command.source)
      project.report.add(
        'review',
        command,
        `${code(command.name)} has no Java source, so its fields were taken from its forms, as text. Give them their types in ${code(file.path)}.`,
      )
    if (others.length > 0)
      project.report.add('unbound', command, `${code(command.name)}: ${others.map(([name]) => code(name)).join(', ')}`)

    const declared = fields.map(([name, property]) => this.#fieldOf(command, name, property, file))
    const properties = others.map(([name, property]) => {
      const type = withTypes(
        typeOf(property.type, (written) => this.#typeNamed(written, property, file)),
        file,
      )
      const given = initialValueOf(property, project)
      return `${key(name)}?: ${type}${given === undefined ? '' : ` = ${given}`}${type.includes('unknown') ? ` // ${property.type}` : ''}`
    })
    const methods = (command.source ? project.java.lineage(command.source) : [])
      .flatMap((type) => [...type.constructors, ...type.methods])
      .filter(holdsLogic)
    const body = [
      ...(properties.length > 0
        ? [`// No form shows these, so no request can set them.\n${properties.join('\n')}`]
        : []),
      ...methods.map((method) =>
        writeLeftOver(method, code(`${command.name}.${method.name || 'constructor'}`), file, project),
      ),
    ]
    const head = `export class ${command.name} extends ${file.use('Command')}({${declared.length > 0 ? `\n${indented(declared.join('\n'))}\n` : ''}})`
    return file.text([
      `${origin(command.source, command)}\n${head} {${body.length > 0 ? `\n${indented(body.join('\n\n'))}\n` : ''}}`,
    ])
  }

  #typeNamed(written: string, property: Property, file: TypeScriptFile): string | undefined {
    // Looking for the source of every property's class would parse much of the application.
    const command = [...this.#commands.values()].find(({ source }) => source?.name === written)
    return command && this.#classOf(written, property) === command.source ? file.useType(command) : undefined
  }

  #fieldOf(command: CommandClass, name: string, property: Property, file: TypeScriptFile): string {
    const field = file.use('field')
    const nested = command.fields.get(name)
    const container = containerOf(property.type)
    const written = container ? (container.item ?? 'String') : property.type
    const scalar = scalarOf(written)
    const constants = scalar ? undefined : this.#classOf(written, property)?.constants
    let single = `${field}.string()`
    let note = ''
    if (nested)
      single = `${field}.object(${reaches(nested, command) ? `(): ${file.useType('CommandType')}<${nested.name}> => ` : ''}${file.use(nested)})`
    else if (constants?.length) single = `${field}.enum(${array(constants.map(string))})`
    else if (scalar)
      single = `${field}.${scalar.field}(${/^da(?:te|y)$/.test(scalar.field) && command.datePattern ? object([['pattern', string(command.datePattern)]]) : ''})`
    else {
      const advice = `${code(`${command.name}.${name}`)} is a ${code(written)} in Java, and text here. Declare it with \`field.reference\` or \`field.of\`.`
      this.#project.report.add('method', property, advice)
      note = `${commented(`MIGRATE: ${advice}`)}\n`
    }
    const whole = container
      ? `${field}.${container.kind}(${single}).default(${{ list: '[]', set: '() => new Set()', map: '() => new Map()' }[container.kind]})`
      : single + this.#initialOf(property, nested, constants, command)
    return `${note}${key(name)}: ${whole},`
  }

  /** Java has no required properties: a primitive starts at zero, and any other at `null` or at what the class gives it. */
  #initialOf(
    property: Property,
    nested: CommandClass | undefined,
    constants: readonly string[] | undefined,
    command: CommandClass,
  ): string {
    const { type, initializer = [] } = property
    if (nested)
      return initializer[0] === 'new' && !reaches(nested, command)
        ? `.default(() => new ${nested.name}())`
        : '.optional()'
    if (constants?.includes(initializer.at(-1)!)) return `.default(${string(initializer.at(-1)!)})`
    const given = initialValueOf(property, this.#project)
    if (given !== undefined) return `.default(${given})`
    return type === 'boolean'
      ? '.default(false)'
      : /^(?:int|long|short|byte|double|float)$/.test(type)
        ? '.default(0)'
        : '.optional()'
  }
}

/** The properties of a class, those of its ancestors first. */
function propertiesOf(lineage: readonly JavaClass[]): Map<string, Property> {
  const properties = new Map<string, Property>()
  for (const owner of lineage.toReversed()) {
    const byLombok = owner.annotations.has('Data') || owner.annotations.has('Setter')
    for (const field of owner.fields.filter(
      ({ modifiers }) => !modifiers.includes('static') && (byLombok || modifiers.includes('public')),
    )) {
      properties.set(field.name, {
        file: field.file,
        line: field.line,
        type: field.type,
        owner,
        isSettable: byLombok,
        initializer: field.initializer,
      })
    }
    for (const method of owner.methods.filter(
      ({ modifiers }) => modifiers.includes('public') && !modifiers.includes('static'),
    )) {
      const { name, isSetter } = propertyOf(method) ?? {}
      if (name === undefined) continue
      const type = isSetter ? method.parameters[0]!.type : method.returns
      const known = properties.get(name)
      const initializer = owner.fields.find((field) => field.name === name)?.initializer
      // The getter decides the type, since setters may be overloaded.
      if (known && isSetter) known.isSettable = true
      else
        properties.set(name, {
          file: method.file,
          line: method.line,
          type,
          owner,
          isSettable: isSetter || (known?.isSettable ?? false),
          initializer,
        })
    }
  }
  return properties
}

/** The code of the value that a Java field starts with. One that is no constant is listed. */
function initialValueOf(property: Property, { java, report }: Project): string | undefined {
  const { type, owner, initializer = [] } = property
  const written = initializer.join(' ').replace(/ ?([.()]) ?/g, '$1')
  if (!owner || /^(?:null)?$/.test(written) || (containerOf(type) && /^new .*\(\d*\)$/.test(written))) return undefined
  const given = java.constant(initializer, owner)
  const kind = scalarOf(type)?.field
  if (typeof given === 'string') {
    if (given.trim() === '') return undefined
    if (kind === 'string') return string(given)
    if (kind === 'boolean') return String(given === 'true')
    const fits = kind === 'integer' ? Number.isSafeInteger : Number.isFinite
    if ((kind === 'integer' || kind === 'number') && fits(Number(given))) return String(Number(given))
  }
  report.add(
    'review',
    property,
    `This property started as ${code(written)} in Java. Give it that value in its command.`,
  )
  return undefined
}

function holdsLogic(method: Method): boolean {
  return method.statements.length > 0 && !isPlainAccessor(method) && !/^(?:equals|hashCode|toString)$/.test(method.name)
}

function reaches(from: CommandClass, to: CommandClass): boolean {
  const reached = new Set([from])
  for (const command of reached) for (const nested of command.fields.values()) reached.add(nested ?? command)
  return reached.has(to)
}
