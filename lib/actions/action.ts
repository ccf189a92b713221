import type { BindingResult } from '../binding/binding-result.js'
import type { CommandType, Draft } from '../commands/command.js'
import { ConfigurationError } from '../errors.js'
import type { ActionResponse } from '../http/request/action-request.js'
import type { Session } from '../http/session/session.js'
import { quote } from '../text/wording.js'
import { checkActionOptions, httpMethods, type ActionOptions } from './action-options.js'
import type { CallOf, CheckedActionDecorator } from './action-signature.js'
import { Declarations, nameOf, type Declaration, type MethodDecoratorOf } from './declarations.js'

/** The type of `static actions`: the options for each method that is an action. */
export type Actions = Readonly<Record<string, ActionOptions>>

/** What an action with these options is given after its call, in the manner of Spring. */
export type ActionArguments<Options> = [
  response: ActionResponse,
  ...(Options extends { session: true } ? [session: Session] : []),
  ...(Options extends { command: CommandType<infer T> }
    ? Options extends { errors: true }
      ? [command: Draft<T>, result: BindingResult<T>]
      : [command: T]
    : []),
]

const declarations = new Declarations<ActionOptions>('action', 'actions')

/** Declares a method as an action. No request can reach a method that is not declared. */
export function action<
  const Options extends ActionOptions &
    ({ load: string } | { allow: object } | { referenceData: string } | { returns: object }),
>(
  options: Options &
    Pick<ActionOptions, 'interceptors' | 'allow'> &
    Record<Exclude<keyof Options, keyof ActionOptions>, never>,
): CheckedActionDecorator<Options, ActionArguments<Options>>
/** Declares a method as an action. No request can reach a method that is not declared. */
export function action<const Options extends ActionOptions = {}>(
  options?: Options &
    Pick<ActionOptions, 'interceptors' | 'allow'> &
    Record<Exclude<keyof Options, keyof ActionOptions>, never>,
): MethodDecoratorOf<[call: CallOf<Options>, ...ActionArguments<Options>]>
export function action(options?: ActionOptions): unknown {
  if (arguments.length > 1) throw new ConfigurationError('Write @action() with its parentheses.')
  return declarations.decorator(options ?? {})
}

/** The actions that `owner` declares, checked, with the base class's first. */
export function declaredActions(owner: object, hooks: readonly string[]): Declaration<ActionOptions>[] {
  const taken = new Map<string, string>()
  return declarations.of(owner).map((declaration) => {
    const { key, value: options, level } = declaration
    const place = `${nameOf(owner)}.${key}`
    checkActionOptions(place, options, owner)
    const { name = key } = options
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
