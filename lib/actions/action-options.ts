import { METHODS } from 'node:http'
import type { Middleware } from 'koa'
import type { CommandType, Field } from '../commands/command.js'
import { FieldDefinition, fieldNamed, isSequence } from '../commands/field-definition.js'
import { isCommandType, planOf } from '../commands/plan.js'
import { ConfigurationError } from '../errors.js'
import type { Call } from '../http/request/call.js'
import { checkLists, checkOptions, quote, suggestion } from '../text/wording.js'
import { methodNamesOf } from './declarations.js'

/** The steps that an action can ask for, or a controller for all its actions. What the action says counts. */
export interface StepOptions {
  /** Whether to run in the dispatcher's `transaction`. Default: for every method but GET, HEAD and OPTIONS. */
  transaction?: boolean
  /** Runs the requests of one session one at a time, across all servers that share the store. */
  synchronizeOnSession?: boolean
  /** Makes a repeated submit harmless: a copy gets the first one's response, and does not run. */
  once?: boolean
  /** Needs no user, though the dispatcher has `authenticate`. */
  anonymous?: boolean
  /** Decides after `load` whether the request may go on. Anything but `true` is a 403. A controller's and its action's must both agree. */
  allow?(this: void, call: Call): boolean
}

/** How the record that `load` finds is guarded against lost updates. What an action says overrules its controller. */
export interface VersionOptions {
  /** A property of the record, or a function of it, whose value changes with every write. */
  version?: string | ((record: never) => unknown)
  /** Refuses a program's write that has no `If-Match`, with a 428. */
  requireVersion?: boolean
}

/** Options of `@action`, and of an entry in `static actions`. */
export interface ActionOptions extends StepOptions, VersionOptions {
  /** Default: the method's name. Two methods may share one if their `methods` differ. */
  name?: string
  /** Says in a line what the action does, in OpenAPI. */
  summary?: string
  /** In place of the controller's `supportedMethods`. GET implies HEAD. */
  methods?: readonly string[]
  /** In a resource: the action's URL below the base, such as `{id}/close`. */
  path?: string
  /** Passes the session, which must exist already. */
  session?: boolean
  /** Names a method that takes the request and gives a record, which is passed last. No record is a 404. */
  load?: string
  /** Passes a command of this class, bound and validated. With `load` it starts with the record's values. */
  command?: CommandType
  /** Calls the action even on bad input, and passes the `BindingResult` too. */
  errors?: boolean
  /** The view that shows a browser its bad input again. */
  formView?: string
  /** A command class to show and not to bind. The model gets a new one, filled from the record. */
  form?: CommandType
  /** Names a method that takes the request, and whose result joins the model of pages. */
  referenceData?: string
  /** A command class or a list field. Every format but HTML holds these fields and nothing else. */
  returns?: CommandType | Field<readonly unknown[] | ReadonlySet<unknown>>
  /** The status of a success, such as 201. */
  status?: number
  /** The view for a bare model. Default: the mapping's fixed folders and the action's name. */
  view?: string
  /** Names a method that takes the request, and the record if there is one, and returns a `Date` or `undefined`. */
  lastModified?: string
  /** The only media types to answer in, the preferred one first. */
  produces?: string | readonly string[]
  /** Koa middleware that runs after the dispatcher's and the controller's. */
  interceptors?: readonly Middleware[]
  /** The only fields of the command that a request may set. */
  allowedFields?: readonly string[]
  /** Fields that must be in the request and not blank. */
  requiredFields?: readonly string[]
  /** The command's list field that takes a JSON body which is an array. */
  bodyField?: string
  /** With `'replace'`, a real PUT gives the fields that it leaves out their defaults. Default: the controller's, or `'merge'`. */
  put?: 'replace' | 'merge'
}

const METHOD_NAMES = ['load', 'referenceData', 'lastModified'] as const
const NAMES = ['name', 'view', 'formView', 'bodyField', ...METHOD_NAMES] as const
const NEEDING_COMMAND = ['errors', 'allowedFields', 'requiredFields', 'formView', 'bodyField', 'put'] as const
const OTHERS = ['methods', 'path', 'session', 'command', 'form', 'returns', 'status', 'produces', 'interceptors']
/** The options that a controller can also set for all its actions. */
export const STEP_OPTIONS: readonly (keyof StepOptions)[] = [
  'transaction',
  'synchronizeOnSession',
  'once',
  'anonymous',
  'allow',
]
export const VERSION_OPTIONS: readonly (keyof VersionOptions)[] = ['version', 'requireVersion']
const OPTIONS = [...new Set([...NAMES, ...NEEDING_COMMAND, ...OTHERS, 'summary', ...STEP_OPTIONS, ...VERSION_OPTIONS])]

/** Throws a `ConfigurationError` for a mistake in the options of the action at `place`, a method of `owner`. */
export function checkActionOptions(place: string, options: ActionOptions, owner: object): void {
  const refuse = (reason: string): never => {
    throw new ConfigurationError(`${place}: ${reason}`)
  }
  if (typeof options !== 'object' || options === null || Array.isArray(options))
    refuse("an action's options are an object, such as {}.")
  checkOptions(place, options, OPTIONS)
  checkLists(place, options, ['allowedFields', 'requiredFields'])
  for (const option of NAMES) {
    const text = options[option]
    if (text !== undefined && (typeof text !== 'string' || text === ''))
      refuse(`${option} is a name. Write a string that is not empty.`)
  }
  for (const option of METHOD_NAMES) {
    const name = options[option]
    if (name !== undefined && typeof Reflect.get(owner, name) !== 'function')
      refuse(`${option} names ${quote(name)}, which is not a method. ${suggestion(name, methodNamesOf(owner))}`)
  }
  checkStepOptions(place, options)
  if (options.version !== undefined && !options.load) refuse('version needs the option load.')
  const { path, status, returns, summary = '' } = options
  if (typeof summary !== 'string') refuse('summary is a text.')
  if (path !== undefined && (typeof path !== 'string' || path.startsWith('/')))
    refuse("path is relative to the resource's base, so it has no slash in front. Write it like '{id}/close'.")
  if (status !== undefined && !(Number.isInteger(status) && status >= 200 && status <= 299))
    refuse(`status is that of a success, from 200 to 299, and not ${status}.`)
  if ('returns' in options && !isCommandType(returns) && !(returns instanceof FieldDefinition && isSequence(returns)))
    refuse('returns is a command class, or a list field such as field.list(field.object(Book)).')
  if ('form' in options && 'command' in options)
    refuse('form shows a command, and command binds one. Keep one of them.')
  if ('form' in options) checkFields(place, options.form, [])
  if ('command' in options) return checkCommandOptions(place, options)
  const needless = NEEDING_COMMAND.find((option) => options[option])
  if (needless) refuse(`${needless} needs the option command.`)
}

/** Throws a `ConfigurationError` for a step's option of the wrong type. */
export function checkStepOptions(
  place: string,
  options: StepOptions & VersionOptions & Pick<ActionOptions, 'put'>,
): void {
  if (![undefined, 'replace', 'merge'].includes(options.put))
    throw new ConfigurationError(`${place}: put is 'replace' or 'merge'.`)
  const flag = (['transaction', 'once', 'anonymous', 'requireVersion'] as const).find(
    (name) => !['undefined', 'boolean'].includes(typeof options[name]),
  )
  if (flag) throw new ConfigurationError(`${place}: ${flag} is true or false.`)
  // An import that is misspelt in plain JavaScript gives undefined, which must not open the action.
  if ('allow' in options && typeof options.allow !== 'function')
    throw new ConfigurationError(`${place}: allow is a function, (call) => boolean.`)
  const { version } = options
  if (version !== undefined && typeof version !== 'function' && (typeof version !== 'string' || version === '')) {
    throw new ConfigurationError(
      `${place}: version is the name of a property of the record, or a function of the record.`,
    )
  }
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

function checkCommandOptions(place: string, options: ActionOptions): void {
  const { command, allowedFields = [], requiredFields = [], bodyField } = options
  if (options.allowedFields?.length === 0)
    throw new ConfigurationError(`${place}: allowedFields is empty. List the fields, or remove it.`)
  checkFields(place, command, [...allowedFields.filter((name) => !name.includes('*')), ...requiredFields])
  if (bodyField === undefined) return
  const { type, fields } = planOf(command)
  const field = fieldNamed(type.fields, bodyField)
  if (field && isSequence(field)) return
  const lists = fields.flatMap(([name, one]) => (isSequence(one) ? name : []))
  throw new ConfigurationError(
    `${place}: bodyField names ${quote(bodyField)}, which is not a list of ${type.name}. ${suggestion(bodyField, lists)}`,
  )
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
