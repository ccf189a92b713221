import type { TextContext } from '../../text/locale.js'

/**
 * A copy of a context that reads the locale only if it is asked for, since that makes a response vary by language. The
 * getter is an own property, so that a spread keeps it, and is shared: V8 puts a getter that is made for one object into
 * its old space, where it keeps the whole request alive until a full collection.
 */
export class LazyContext implements TextContext {
  static readonly #locale: PropertyDescriptor = {
    enumerable: true,
    get(this: LazyContext) {
      return this.#source.locale
    },
  }

  declare readonly locale: string
  readonly timeZone: string
  readonly #source: TextContext

  constructor(source: TextContext) {
    this.#source = source
    this.timeZone = source.timeZone
    Object.defineProperty(this, 'locale', LazyContext.#locale)
  }
}
