import { uncalledHooks } from '../../../controllers/spring/spring-members.js'
import { annotatedActions } from '../beans/annotated-controllers.js'
import type { Method } from '../java/java-class.js'
import type { Project } from '../project/project.js'
import { array, commented, indented, key, object, string, TypeScriptFile } from '../project/typescript-file.js'
import { code } from '../report.js'
import { isOnlySettings } from './constructor-settings.js'
import {
  hookOf,
  methodNames,
  propertiesOf,
  takesRequest,
  type Action,
  type ControllerClass,
} from './controller-class.js'
import type { ErrorClasses } from './error-classes.js'
import { typeOf } from './java-types.js'
import { HOOKS, PARAMETERS, REQUIRED_HOOKS } from './spring-bases.js'
import { isPlainAccessor, NOT_PORTED, origin, withTypes, writeLeftOver, writeStub, type Stub } from './stubs.js'

/** Writes the file of one class. */
export class ControllerWriter {
  readonly #type: ControllerClass
  readonly #project: Project
  readonly #errors: ErrorClasses
  readonly #file: TypeScriptFile
  readonly #inherited: ReadonlySet<string>
  readonly #written = new Set<string>()
  readonly #handled = new Set<string>()
  readonly #command: string

  constructor(type: ControllerClass, project: Project, errors: ErrorClasses) {
    this.#type = type
    this.#project = project
    this.#errors = errors
    this.#file = new TypeScriptFile(type.module)
    this.#inherited = methodNames(type.parent)
    const [command, other] = type.commands
    this.#command = command && !other && !type.hasSubclasses ? this.#file.useType(command) : 'T'
  }

  text(): string {
    const { name, source, parent, base, hasBeans } = this.#type
    const file = this.#file
    const members = [this.#properties(), ...this.#leftOvers(), ...this.#methods(), ...this.#missingMethods()].filter(
      Boolean,
    )
    const parameter = base?.binds && this.#command === 'T' ? '<T extends object = object>' : ''
    const ancestor = parent ? file.use(parent) : base && file.use(base.here)
    const heritage = ancestor ? ` extends ${ancestor}${base?.binds ? `<${this.#command}>` : ''}` : ''
    const body = members.length > 0 ? `\n${indented(members.join('\n\n'))}\n` : ''
    return file.text([
      `${origin(source, this.#type)}\nexport ${hasBeans ? '' : 'abstract '}class ${name}${parameter}${heritage} {${body}}`,
    ])
  }

  #properties(): string {
    const { source, parent } = this.#type
    const inherited = propertiesOf(parent)
    const own = [...propertiesOf(this.#type)].filter(([name]) => !inherited.has(name))
    const declared = own.map(([name, written]) => {
      const type = withTypes(typeOf(written), this.#file)
      const field = source!.fields.find((one) => one.name === name)
      const java = field?.initializer.length
        ? field.source.replace(/^\/\*[^]*?\*\/\s*/, '').replace(/\s+/g, ' ')
        : type.includes('unknown') && written
      return `${key(name)}?: ${type}${java ? ` // ${java}` : ''}`
    })
    const constants =
      source?.fields.filter(({ modifiers, type }) => modifiers.includes('static') && !/^Log(?:ger)?$/.test(type)) ?? []
    return [...new Set(constants.map((field) => commented(field.source))), ...declared].join('\n')
  }

  #leftOvers(): string[] {
    const { source, name, base } = this.#type
    if (!source) return []
    const constructors = source.constructors.filter((one) => !isOnlySettings(one, source, base, this.#project.java))
    return [
      ...constructors.map((one) => writeLeftOver(one, `the constructor of ${code(name)}`, this.#file, this.#project)),
      ...source.nested.map((one) => writeLeftOver(one, `the class ${code(one.name)}`, this.#file, this.#project)),
    ]
  }

  #methods(): string[] {
    const { source, base, actions } = this.#type
    const methods = (source?.methods ?? []).filter((method) => !isPlainAccessor(method) || hookOf(method, base))
    const groups = new Map<unknown, Method[]>()
    for (const method of methods) {
      const isOwn = actions.some((action) => action.method === method) || this.#exceptionOf(method) !== undefined
      const group = isOwn ? method : (hookOf(method, base) ?? `other ${method.name}`)
      groups.set(group, [...(groups.get(group) ?? []), method])
    }
    // Actions come first in choosing their names.
    const ordered = [...groups.values()].sort((a, b) => Number(takesRequest(b[0]!)) - Number(takesRequest(a[0]!)))
    const written = new Map(ordered.map((group) => [group, this.#method(group)]))
    return [...groups.values()].map((group) => written.get(group)!)
  }

  #method(overloads: readonly Method[]): string {
    const { base, actions } = this.#type
    const method = overloads[0]!
    const action = actions.find((one) => one.method === method)
    if (action) return this.#action(action)
    const hook = hookOf(method, base)
    if (hook) return this.#hook(hook, overloads)
    const exception = this.#exceptionOf(method)
    const error = exception && this.#errors.use(exception, this.#file)
    if (error && !this.#handled.has(error)) return this.#handler(method, error)
    const name = this.#freeName(method.name)
    if (actions.some((one) => `${one.name}LastModified` === method.name)) {
      return this.#stub(name, { parameters: ['call: Call'], returns: 'Date | undefined', java: overloads })
    }
    const spring = base?.spring === 'ParameterizableViewController' ? 'AbstractController' : base?.spring
    const advice = spring && uncalledHooks(spring).get(method.name)?.advice
    const returns = this.#inherited.has(name) ? 'never' : 'unknown'
    return this.#stub(name, {
      parameters: ['...args: unknown[]'],
      returns,
      java: overloads,
      advice: advice && `Nothing calls this here. ${advice}`,
    })
  }

  #hook(hook: string, java: readonly Method[]): string {
    const [words, result] = HOOKS.get(hook)!
    const hasPages = this.#type.base?.here === 'WizardFormController'
    const typed = (text: string): string => text.replace(/\bT\b/, this.#command)
    const parameters = words
      .split(' ')
      .filter((word) => hasPages || word !== 'page?')
      .map((word) => typed(PARAMETERS[word]!))
    this.#written.add(hook)
    return this.#stub(hook, { parameters, returns: `Promise<${typed(result)}>`, java }, true)
  }

  #action({ name, method, takesSession, httpMethods, command, allowedFields, view }: Action): string {
    const file = this.#file
    const own = this.#freeName(name)
    const lastModified = `${name}LastModified`
    const options = object([
      ['name', own === name ? undefined : string(name)],
      ['methods', httpMethods?.length ? array(httpMethods.map(string)) : undefined],
      ['session', takesSession ? 'true' : undefined],
      ['command', command && file.use(command)],
      ['view', view && string(view)],
      ['allowedFields', allowedFields && array(allowedFields.map(string))],
      [
        'lastModified',
        this.#type.source?.methods.some((one) => one.name === lastModified) ? string(lastModified) : undefined,
      ],
    ])
    const members = [...(command ? ['command'] : []), ...(takesSession ? ['session'] : [])].join(', ')
    const parameters = [`${members ? `{ ${members} }` : 'call'}: Call${command ? `<${command.name}>` : ''}`]
    const advice =
      httpMethods &&
      "Its annotated arguments are not declared: use the option `command`, and the call's `parameters` and `pathVariables`."
    const stub = this.#stub(own, { parameters, returns: 'Promise<ActionResult>', java: method ? [method] : [], advice })
    return `@${file.use('action')}(${options === '{}' ? '' : options})\n${stub}`
  }

  #handler(method: Method, error: string): string {
    this.#handled.add(error)
    const firstStatement =
      error === 'Error' ? `if (error instanceof ${this.#file.use(NOT_PORTED)}) throw error` : undefined
    const parameters = [`{ error }: ErrorCall<${error}>`]
    const stub = this.#stub(this.#freeName(method.name), {
      parameters,
      returns: 'Promise<ActionResult>',
      java: [method],
      firstStatement,
    })
    return `@${this.#file.use('handles')}(${error})\n${stub}`
  }

  /** The actions that only a resolver names, and the hooks that a library's class had. */
  #missingMethods(): string[] {
    const { base, actions, hasBeans } = this.#type
    const required = (hasBeans && REQUIRED_HOOKS[base?.here ?? '']) || []
    return [
      ...actions.filter(({ method }) => !method).map((action) => this.#action(action)),
      ...required
        .filter((hook) => !this.#written.has(hook) && !this.#inherited.has(hook))
        .map((hook) => this.#hook(hook, [])),
    ]
  }

  #exceptionOf(method: Method): string | undefined {
    const { source, base } = this.#type
    const { java } = this.#project
    const isException = (type: string | undefined): boolean =>
      type !== undefined && this.#errors.isException(type, source!)
    const annotation = method.annotations.get('ExceptionHandler')
    const written = annotation
      ? (annotation.get('value')?.find((token) => /^[A-Z]/.test(token)) ??
        method.parameters.map(({ type }) => type).find(isException))
      : takesRequest(method) &&
        method.parameters.length === 3 &&
        method.parameters
          .slice(2)
          .map(({ type }) => type)
          .find(isException)
    const hasHandlers = !base || base.here === 'MultiActionController' || annotatedActions(source!, java).length > 0
    return written && hasHandlers ? java.qualify(written, source!) : undefined
  }

  #freeName(wanted: string): string {
    const { base, parent } = this.#type
    const isTaken = (name: string): boolean =>
      this.#written.has(name) ||
      name === 'constructor' ||
      (base?.members.has(name) ?? false) ||
      propertiesOf(parent).has(name)
    let name = wanted
    for (let count = 1; isTaken(name); count++) name = `${wanted}InJava${count > 1 ? count : ''}`
    this.#written.add(name)
    return name
  }

  #stub(name: string, stub: Omit<Stub, 'head' | 'title' | 'place'>, isHook = false): string {
    const file = this.#file
    const overrides = isHook || (this.#inherited.has(name.replace(/InJava\d*$/, '')) && !/InJava\d/.test(name))
    const head = `${overrides ? 'override ' : ''}${stub.returns.startsWith('Promise') ? 'async ' : ''}${name}`
    withTypes([...stub.parameters, stub.returns].join(), file)
    const [first] = stub.java as readonly Method[]
    return writeStub(
      { ...stub, head, title: `${this.#type.name}.${first?.name ?? name}`, place: first ?? this.#type },
      file,
      this.#project,
    )
  }
}
