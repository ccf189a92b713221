import { METHODS } from 'node:http'
import type { Middleware } from 'koa'
import type { BindingResult } from '../binding/binding-result.js'
import type { CommandType, Draft } from '../commands/command.js'
import { planOf } from '../commands/plan.js'
import { ConfigurationError } from '../errors.js'
import type { ActionRequest, ActionResponse } from '../http/request/action-request.js'
import type { Session } from '../http/session/session.js'
import { checkLists, checkOptions, quote, suggestion } from '../text/wording.js'
import { Declarations, nameOf, type Declaration, type MethodDecoratorOf } from './declarations.js'

/** Options of `@action`, and of an entry in `static actions`. */
export interface ActionOptions {
  /** Default: the method's name. Two methods may share one if their `methods` differ. */
  name?: string
  /** In place of the controller's `supportedMethods`. GET implies HEAD. */
  methods?: readonly string[]
  /** Passes the session, which must exist already. */
  session?: boolean
  /** Passes a command of this class, bound and validated. */
  command?: CommandType
  /** Calls the action even on bad input, and passes the `BindingResult` too. */
  errors?: boolean
  /** The view for a bare model. Default: the mapping's fixed folders and the action's name. */
  view?: string
  /** Names a method that takes the request and returns a `Date` or `undefined`. */
  lastModified?: string
  /** The only media types to answer in, the preferred one first. */
  produces?: string | readonly string[]
  /** Koa middleware that runs after the dispatcher's and the controller's. */
  interceptors?: readonly Middleware[]
  /** The only fields of the command that a request may set. */
  allowedFields?: readonly string[]
  /** Fields that must be in the request and not blank. */
  requiredFields?: readonly string[]
}

/** The type of `static actions`: the options for each method that is an action. */
export type Actions = Readonly<Record<string, ActionOptions>>

/** What an action with these options is called with. */
export type ActionArguments<Options> = [
  request: ActionRequest,
  response: ActionResponse,
  ...(Options extends { session: true } ? [session: Session] : []),
  ...(Options extends { command: CommandType<infer T> }
    ? Options extends { errors: true }
      ? [command: Draft<T>, result: BindingResult<T>]
      : [command: T]
    : []),
]

const OPTIONS: readonly (keyof ActionOptions)[] = [
  'name',
  'methods',
  'session',
  'command',
  'errors',
  'view',
  'lastModified',
  'produces',
  'interceptors',
  'allowedFields',
  'requiredFields',
]

const declarations = new Declarations<ActionOptions>('action', 'actions')

/** Declares a method as an action. No request can reach a method that is not declared. */
export function action<const Options extends ActionOptions = {}>(
  options?: Options & Pick<ActionOptions, 'interceptors'> & Record<Exclude<keyof Options, keyof ActionOptions>, never>,
): MethodDecoratorOf<ActionArguments<Options>> {
  if (arguments.length > 1) throw new ConfigurationError('Write @action() with its parentheses.')
  return declarations.decorator(options ?? {})
}

/** The actions that `owner` declares, checked, with the base class's first. */
export function declaredActions(owner: object, hooks: readonly string[]): Declaration<ActionOptions>[] {
  const taken = new Map<string, string>()
  return declarations.of(owner).map((declaration) => {
    const { key, value: options, level } = declaration
    const place = `${nameOf(owner)}.${key}`
    const { name = key } = checked(place, options, owner)
    const hook = [key, name].find((one) => hooks.includes(one))
    if (hook) throw new ConfigurationError(`${place}: ${quote(hook)} is the name of a hook. Give the action another.`)
    const methods = options.methods && httpMethods(place, options.methods)
    for (const method of methods ?? ['the same methods']) {
      const slot = `${level} ${method} ${name}`
      const rival = taken.get(slot)
      if (rival)
        throw new ConfigurationError(
          `${place} and ${rival} are both the action ${quote(name)} for ${method}. Let their methods differ.`,
        )
      taken.set(slot, key)
    }
    return { ...declaration, value: { ...options, name, methods } }
  })
}

/** A list of HTTP methods, checked and in capitals. */
export function httpMethods(place: string, methods: readonly string[]): string[] {
  if (!Array.isArray(methods) || methods.length === 0) {
    throw new ConfigurationError(`${place}: list the HTTP methods in an array, such as ['POST'].`)
  }
  return [...new Set(methods.map((given) => String(given).toUpperCase()))].map((method) => {
    if (METHODS.includes(method)) return method
    throw new ConfigurationError(`${place}: ${quote(method)} is not an HTTP method. ${suggestion(method, METHODS)}`)
  })
}

function checked(place: string, options: ActionOptions, owner: object): ActionOptions {
  if (typeof options !== 'object' || options === null || Array.isArray(options))
    throw new ConfigurationError(`${place}: an action's options are an object, such as {}.`)
  checkOptions(place, options, OPTIONS)
  checkLists(place, options, ['allowedFields', 'requiredFields'])
  for (const option of ['name', 'view', 'lastModified'] as const) {
    const text = options[option]
    if (text === undefined || (typeof text === 'string' && text !== '')) continue
    throw new ConfigurationError(`${place}: ${option} is a name. Write a string that is not empty.`)
  }
  const { command, lastModified, allowedFields = [], requiredFields = [] } = options
  if (lastModified !== undefined && typeof Reflect.get(owner, lastModified) !== 'function') {
    throw new ConfigurationError(`${place}: lastModified names ${quote(lastModified)}, which is not a method.`)
  }
  if (!('command' in options)) {
    const needless = (['errors', 'allowedFields', 'requiredFields'] as const).find((option) => options[option])
    if (needless) throw new ConfigurationError(`${place}: ${needless} needs the option command.`)
    return options
  }
  if (options.allowedFields?.length === 0)
    throw new ConfigurationError(`${place}: allowedFields is empty. List the fields, or remove it.`)
  checkFields(place, command, [...allowedFields.filter((name) => !name.includes('*')), ...requiredFields])
  return options
}

/** Stops the start unless `type` is a command with these fields. A name may leave out its indexes: `lines.sku`. */
export function checkFields(place: string, type: unknown, names: readonly string[]): void {
  try {
    const { root } = planOf(type)
    for (const name of names) {
      const found = name.split('.').reduce<typeof root | undefined>((path, key) => {
        while (path?.field.item) path = path.at(0)
        return path?.child(key)
      }, root)
      if (!found) root.require(name)
    }
  } catch (cause) {
    throw new ConfigurationError(`${place}: ${(cause as Error).message}`, { cause })
  }
}
