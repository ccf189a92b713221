import { ConfigurationError } from '../errors.js'
import type { ActionResponse } from '../http/request/action-request.js'
import type { ErrorCall } from '../http/request/call.js'
import type { DispatcherRequest } from '../http/request/request.js'
import { Declarations, nameOf, type MethodDecoratorOf } from './declarations.js'

/** `Error`, or a class that extends it. */
export type ErrorClass<E extends Error = Error> = abstract new (...args: never[]) => E

/** The type of `static errorHandlers`: for each method, the errors that it handles. */
export type ErrorHandlers = Readonly<Record<string, ErrorClass | readonly ErrorClass[]>>

/** Responds to an error. What it returns is read as an action's result is. */
export type ErrorHandler = (request: DispatcherRequest, response: ActionResponse, error: Error) => unknown

/** Anything that may have a handler for an error. */
export interface ErrorHandlerLookup {
  find(error: Error): ErrorHandler | undefined
}

export type ErrorOf<Class> = Class extends ErrorClass<infer E> ? E : never

const declarations = new Declarations<ErrorHandlers[string]>('handles', 'errorHandlers')

/** Declares a method as the handler for these errors and their subclasses. The one for the nearest class is called. */
export function handles<const Classes extends readonly [ErrorClass, ...ErrorClass[]]>(
  ...classes: Classes
): MethodDecoratorOf<
  [call: ErrorCall<ErrorOf<Classes[number]>>, response: ActionResponse, error: ErrorOf<Classes[number]>]
> {
  // Written without parentheses it is called as the decorator, and what it returns would replace the method.
  if (classes.length > 1 && ['string', 'object'].includes(typeof classes[1])) {
    throw new ConfigurationError('Write @handles() with the classes of the errors, as in @handles(BindingError).')
  }
  return declarations.decorator(classes)
}

/** The error handlers of one controller, delegate or advice. */
export class ErrorHandlerTable implements ErrorHandlerLookup {
  /** The names of the methods that handle errors. */
  readonly methodNames: Set<string> = new Set()
  readonly #byPrototype = new Map<unknown, { key: string; level: number; handler: ErrorHandler }>()

  constructor(owner: object) {
    for (const { key, value, level } of declarations.of(owner)) {
      const classes = [value].flat()
      this.methodNames.add(key)
      if (classes.length === 0 || !classes.every((type) => type === Error || type?.prototype instanceof Error)) {
        throw new ConfigurationError(`${nameOf(owner)}.${key} must handle Error, or classes that extend it.`)
      }
      const handler: ErrorHandler = (...args) => (owner as Record<string, ErrorHandler>)[key]!(...args)
      for (const type of classes) {
        const rival = this.#byPrototype.get(type.prototype)
        if (rival?.level === level && rival.key !== key) {
          throw new ConfigurationError(`${nameOf(owner)}: both ${rival.key} and ${key} handle ${type.name}. Keep one.`)
        }
        this.#byPrototype.set(type.prototype, { key, level, handler })
      }
    }
  }

  get isEmpty(): boolean {
    return this.#byPrototype.size === 0
  }

  /** The handler for the error's own class, or else for its nearest ancestor. */
  find(error: Error): ErrorHandler | undefined {
    for (let link = Object.getPrototypeOf(error); link; link = Object.getPrototypeOf(link)) {
      const found = this.#byPrototype.get(link)
      if (found) return found.handler
    }
    // An error from another realm has another Error at its root.
    return this.#byPrototype.get(Error.prototype)?.handler
  }
}

/** The handler for an error in the first of `tables` that has one, unless it is too late to handle the error. */
export function findHandler(
  { ctx, errors }: DispatcherRequest,
  error: Error,
  tables: readonly ErrorHandlerLookup[],
): ErrorHandler | undefined {
  if (error === errors.unhandled || ctx.res.headersSent) return undefined
  return tables.map((table) => table.find(error)).find(Boolean)
}
