import type { JavaClass, Method } from '../java/java-class.js'
import type { Export } from '../project/typescript-file.js'
import type { Place } from '../report.js'
import type { CommandClass } from './command-classes.js'
import type { Base } from './spring-bases.js'
import { isPlainAccessor, propertyOf } from './stubs.js'

/** An action of a multi-action controller. */
export interface Action {
  /** What resolvers call it. */
  readonly name: string
  /** Nothing if the controller's source is missing. */
  readonly method: Method | undefined
  readonly takesSession?: boolean
  readonly httpMethods?: readonly string[]
  readonly command?: CommandClass | undefined
  /** The view that its Java names, if it names just one. */
  view?: string | undefined
  /** Set if the forms of this action show fewer fields than the command has. */
  allowedFields?: readonly string[] | undefined
}

/** A class of the new project that stands for a controller, an ancestor of one, or a delegate. */
export interface ControllerClass extends Export, Place {
  readonly source: JavaClass | undefined
  readonly parent: ControllerClass | undefined
  /** Nothing for a delegate. */
  readonly base: Base | undefined
  /** Its own, without those that it inherits. */
  readonly actions: Action[]
  /** The commands of its beans. With other than one, or with subclasses, the class takes the command as a parameter. */
  readonly commands: Set<CommandClass>
  hasSubclasses: boolean
  hasBeans: boolean
}

/** Spring's hooks that have another name here. */
const RENAMED = new Map(
  Object.entries({
    handleRequestInternal: 'handleRequest',
    execute: 'handleRequest',
    handleNoSuchRequestHandlingMethod: 'handleNoSuchAction',
  }),
)

/** The name of the hook that a Java method overrides, if it does. */
export function hookOf({ name, parameters, modifiers }: Method, base: Base | undefined): string | undefined {
  const hook = RENAMED.get(name) ?? name
  const isOverload = (name === 'execute' || name === 'getViewName') && parameters.length > 0 === (name === 'execute')
  return base?.hooks.has(hook) && !isOverload && !modifiers.includes('static') ? hook : undefined
}

/** Whether a method has the shape by which MultiActionController finds its actions and exception handlers. */
export function takesRequest({ modifiers, parameters, returns, name }: Method): boolean {
  const [request = '', response = ''] = parameters.map(({ type }) => type)
  const isCallable =
    modifiers.includes('public') &&
    !modifiers.includes('static') &&
    !name.startsWith('handleRequest') &&
    !RENAMED.has(name.replace('execute', ''))
  return (
    isCallable &&
    request.endsWith('ServletRequest') &&
    response.endsWith('ServletResponse') &&
    /(?:ModelAndView|Map(?:<.*>)?|String|void)$/.test(returns)
  )
}

/** The properties that a class and its ancestors hold, with their types. */
export function propertiesOf(type: ControllerClass | undefined): Map<string, string> {
  if (!type?.source) return new Map()
  const { fields, methods } = type.source
  const own = [
    ...methods.flatMap((method) =>
      propertyOf(method)?.isSetter ? [[propertyOf(method)!.name, method.parameters[0]!.type] as const] : [],
    ),
    ...fields
      .filter(({ modifiers, type: written }) => !modifiers.includes('static') && !/^Log(?:ger)?$/.test(written))
      .map(({ name, type: written }) => [name, written] as const),
  ]
  const isFree = (name: string): boolean =>
    !type.base?.members.has(name) &&
    !methods.some((method) => method.name === name) &&
    !methodNames(type.parent).has(name)
  return new Map([...own.filter(([name]) => isFree(name)), ...propertiesOf(type.parent)])
}

/** The names of the methods that a class and its ancestors have here. */
export function methodNames(type: ControllerClass | undefined): Set<string> {
  if (!type) return new Set()
  const own = (type.source?.methods ?? [])
    .filter((method) => !isPlainAccessor(method))
    .map((method) => hookOf(method, type.base) ?? method.name)
  return new Set([...own, ...methodNames(type.parent)])
}
