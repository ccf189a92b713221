import { annotatedActions, isAnnotated } from '../beans/annotated-controllers.js'
import type { Bean } from '../beans/bean-context.js'
import { actionsNamedBy } from '../beans/method-name-resolvers.js'
import type { JavaClass } from '../java/java-class.js'
import type { Project } from '../project/project.js'
import { capitalized } from '../project/typescript-file.js'
import { code } from '../report.js'
import type { CommandClasses } from './command-classes.js'
import { hookOf, takesRequest, type Action, type ControllerClass } from './controller-class.js'
import { ControllerWriter } from './controller-writer.js'
import type { ErrorClasses } from './error-classes.js'
import { baseNamed, baseOf, type Base } from './spring-bases.js'

/** The names that no action of a multi-action controller may have. */
const ACTION_HOOKS = /^(?:bind|middleware|createBinder|initBinder|constructor)$/

/** The controller classes of the new project. */
export class ControllerClasses {
  readonly #project: Project
  readonly #commands: CommandClasses
  readonly #errors: ErrorClasses
  /** A plain Java class may lie below controllers of several kinds, and then has a class for each. */
  readonly #classes = new Map<string, ControllerClass>()

  constructor(project: Project, commands: CommandClasses, errors: ErrorClasses) {
    this.#project = project
    this.#commands = commands
    this.#errors = errors
  }

  get size(): number {
    return this.#classes.size
  }

  /** The base that suits a bean. For a class that is not known, its properties are the only evidence. */
  baseFor(bean: Bean): Base {
    const { java } = this.#project
    const type = java.find(bean.className)
    const has = (name: string): boolean => bean.properties.has(name)
    const known = baseOf(bean.className, java)
    if (known) return known
    if (has('methodNameResolver') || (type && isAnnotated(type))) return baseNamed('MultiActionController')
    if (has('pages')) return baseNamed('AbstractWizardFormController')
    return baseNamed(has('formView') ? 'CancellableFormController' : 'AbstractController')
  }

  /** The class of a controller's bean, or of a delegate's if there is no base. `user` is the bean with the resolver. */
  of(bean: Bean, base: Base | undefined, user: Bean = bean): ControllerClass {
    const project = this.#project
    const source = project.java.find(bean.className)
    const made = source ? this.#classOf(source, base) : this.#withoutSource(bean, base, user)
    const top = source && project.java.lineage(source).at(-1)!
    if (base && top?.parent && !baseOf(top.parent, project.java)) {
      project.report.add(
        'method',
        top,
        `The source of ${code(top.parent)} is missing, so ${code(top.name)} extends ${code(base.here)}. Add what it inherited.`,
      )
    }
    made.hasBeans = true
    return made
  }

  /** Writes every class's file. */
  write(): void {
    for (const type of this.#classes.values())
      this.#project.files.set(type.module, new ControllerWriter(type, this.#project, this.#errors).text())
  }

  #classOf(source: JavaClass, base: Base | undefined, below: readonly JavaClass[] = []): ControllerClass {
    const id = `${source.qualifiedName} ${base?.spring}`
    const known = this.#classes.get(id)
    if (known) return known
    const { java, exports } = this.#project
    const above = java.lineage(source)[1]
    const parent = above && !below.includes(above) ? this.#classOf(above, base, [...below, source]) : undefined
    if (parent) parent.hasSubclasses = true
    const actions = !base || base.here === 'MultiActionController' ? this.#actionsOf(source, base) : []
    const { file, line } = source
    const made = {
      ...exports.claim(source.name, 'controllers'),
      file,
      line,
      source,
      parent,
      base,
      actions,
      commands: new Set([]),
      hasSubclasses: false,
      hasBeans: false,
    }
    this.#classes.set(id, made)
    return made
  }

  #withoutSource(bean: Bean, base: Base | undefined, user: Bean): ControllerClass {
    const name = bean.simpleName || capitalized(bean.names[0] ?? 'Unknown')
    const made: ControllerClass = {
      ...this.#project.exports.claim(name, 'controllers'),
      file: bean.file,
      line: bean.line,
      source: undefined,
      parent: undefined,
      base,
      actions:
        !base || base.here === 'MultiActionController'
          ? actionsNamedBy(user).map((action) => ({ name: action, method: undefined }))
          : [],
      commands: new Set(),
      hasSubclasses: false,
      hasBeans: true,
    }
    const cause = bean.className
      ? `The class ${code(bean.className)} has no source that can be read`
      : `No bean is named ${bean.label}`
    this.#project.report.add('method', bean, `${cause}. Write the controller in ${code(made.module)}.`)
    this.#classes.set(made.module, made)
    return made
  }

  #actionsOf(source: JavaClass, base: Base | undefined): Action[] {
    const { java } = this.#project
    const names = new Set<string>()
    if (isAnnotated(source)) {
      const own = annotatedActions(source, java).filter(({ method }) => source.methods.includes(method))
      return own.map(({ method, httpMethods }) => {
        const isFree = !names.has(method.name) && !base?.members.has(method.name)
        const name = isFree ? method.name : `${method.name}At${method.line}`
        names.add(name)
        return { name, method, httpMethods }
      })
    }
    // Of two methods of one name, Spring keeps the last.
    return source.methods.toReversed().flatMap((method) => {
      const rest = method.parameters.slice(2).map(({ type }) => type)
      const isHandler = rest.length === 1 && this.#errors.isException(rest[0]!, source)
      if (!takesRequest(method) || hookOf(method, base) || isHandler || names.has(method.name)) return []
      const takesSession = rest[0]?.endsWith('HttpSession') ?? false
      const [written, extra] = rest.slice(Number(takesSession))
      if (extra !== undefined) return []
      names.add(method.name)
      const command =
        written === undefined ? undefined : this.#commands.of(java.qualify(written.replace(/<.*/, ''), source), method)
      const isHookName = base !== undefined && ACTION_HOOKS.test(method.name)
      const name = isHookName ? `${method.name}Action` : method.name
      if (isHookName)
        this.#project.gap(
          'wiring',
          method,
          `The action ${code(method.name)} has the name of a hook, so it is ${code(name)} here. Change the URLs that name it.`,
        )
      return { name, method, takesSession, command }
    })
  }
}

/** The actions of a class and its ancestors. */
export function allActions(type: ControllerClass | undefined): Action[] {
  return type
    ? [...type.actions, ...allActions(type.parent).filter(({ name }) => !type.actions.some((own) => own.name === name))]
    : []
}
