import { ConfigurationError } from '../errors.js'
import { quote, suggestion } from '../text/wording.js'
import type { ActionResult } from './action-result.js'

/** A method as a decorator sees it, in either of TypeScript's modes. */
export interface MethodDecoratorOf<Arguments extends unknown[]> {
  <Method extends (...args: Arguments) => ActionResult>(
    method: Method & Answering<Method>,
    context: ClassMethodDecoratorContext,
  ): void
  <Method extends (...args: Arguments) => ActionResult>(
    prototype: object,
    key: string,
    descriptor: TypedPropertyDescriptor<Method> & Answering<Method>,
  ): void
}

/** A promise is an object, so `ActionResult` alone would let an async method return a number. */
export type Answering<Method extends (...args: never) => unknown> = [
  Extract<Awaited<ReturnType<Method>>, number | boolean | bigint>,
] extends [never]
  ? unknown
  : unknown extends Awaited<ReturnType<Method>>
    ? unknown
    : 'must return a model, a view name, a ModelAndView, a redirect or nothing'

/** What was declared for one method. `level` counts down the class chain, from the base. */
export interface Declaration<T> {
  readonly key: string
  readonly value: T
  readonly level: number
}

interface Decorated<T> {
  readonly key: string
  readonly value: T
  readonly method?: unknown
}

/** One kind of declaration on methods, made by a decorator or in a static table. */
export class Declarations<T> {
  /** By prototype under `experimentalDecorators`. A standard decorator never meets its class, so there by instance. */
  readonly #decorated = new WeakMap<object, Decorated<T>[]>()

  constructor(
    private readonly decoratorName: string,
    private readonly tableName: string,
  ) {}

  decorator(
    value: T,
  ): (target: object, context: string | symbol | DecoratorContext, descriptor?: PropertyDescriptor) => void {
    return (target, context, descriptor) => {
      const key = typeof context === 'object' ? context.name : context
      const isMethod =
        typeof context === 'object'
          ? context.kind === 'method' && !context.static && !context.private
          : typeof target !== 'function' && typeof descriptor?.value === 'function'
      if (!isMethod || typeof key !== 'string') {
        throw new ConfigurationError(
          `@${this.decoratorName}() belongs on a method that is neither static nor #private, and ${String(key)} is none.`,
        )
      }
      const add = (owner: object): void => {
        this.#decorated.set(owner, [...(this.#decorated.get(owner) ?? []), { key, value, method: target }])
      }
      if (typeof context !== 'object') return add(target)
      context.addInitializer(function (this: unknown) {
        add(this as object)
      })
    }
  }

  /** Everything that is declared for `owner`, the base class first. Declaring a method again replaces what it inherits. */
  of(owner: object): Declaration<T>[] {
    const chain = prototypeChainOf(owner)
    const all = chain.flatMap((link, level) => [
      ...Object.entries(this.#tableOf(link, owner)).map(([key, value]) => ({ key, value, level })),
      ...(this.#decorated.get(link) ?? []).map((one, _, decorated) => {
        return { key: one.key, value: one.value, level: link === owner ? levelOf(chain, one, decorated) : level }
      }),
    ])
    const deepest = new Map<string, number>()
    for (const { key, level } of all) {
      if (typeof Reflect.get(owner, key) !== 'function') this.#refuseMissing(owner, key)
      deepest.set(key, Math.max(level, deepest.get(key) ?? 0))
    }
    return all.filter(({ key, level }) => deepest.get(key) === level).sort((a, b) => a.level - b.level)
  }

  /** A class holds its table as a static property, and an object literal or a module as its own. */
  #tableOf(link: object, owner: object): Record<string, T> {
    const isLiteral = link === owner && [Object.prototype, null].includes(Object.getPrototypeOf(owner))
    if (!isLiteral && !Object.hasOwn(link, 'constructor')) return {}
    const holder = isLiteral ? link : link.constructor
    return holder && Object.hasOwn(holder, this.tableName) ? Reflect.get(holder, this.tableName) : {}
  }

  #refuseMissing(owner: object, key: string): never {
    throw new ConfigurationError(
      `${nameOf(owner)}.${this.tableName} lists ${quote(key)}, which is not a method. ${suggestion(key, methodNamesOf(owner))}`,
    )
  }
}

/** The names of an object's methods, for suggestions. */
export function methodNamesOf(owner: object): Set<string> {
  const names = prototypeChainOf(owner).flatMap((link) => Object.getOwnPropertyNames(link))
  return new Set(names.filter((name) => name !== 'constructor'))
}

/** An object and what it inherits from, the base class's prototype first. */
function prototypeChainOf(owner: object): object[] {
  const chain: object[] = []
  for (let link: object | null = owner; link && link !== Object.prototype; link = Object.getPrototypeOf(link)) {
    chain.unshift(link)
  }
  return chain
}

/** The name of an object's class, for messages. */
export function nameOf(owner: object): string {
  const name = owner.constructor?.name
  return name && name !== 'Object' ? name : 'The controller'
}

/**
 * The class on which a standard decorator stood. Another decorator may have replaced the function; the order then
 * tells, since the base class's decorators report first.
 */
function levelOf<T>(chain: readonly object[], { key, method }: Decorated<T>, all: readonly Decorated<T>[]): number {
  const level = chain.findIndex((link) => Object.getOwnPropertyDescriptor(link, key)?.value === method)
  if (level >= 0) return level
  const methods = [...new Set(all.filter((one) => one.key === key).map((one) => one.method))]
  const levels = chain.flatMap((link, index) => (Object.hasOwn(link, key) ? index : []))
  return levels.at(methods.indexOf(method) - methods.length) ?? levels[0]!
}
