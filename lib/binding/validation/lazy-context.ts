import type { TextContext } from '../../text/locale.js'
import type { Submission } from '../submission.js'

/**
 * A copy of a context that reads the locale and the user only if they are asked for, since a response then depends on them. Each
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

  static readonly #user: PropertyDescriptor = {
    enumerable: true,
    get(this: LazyContext) {
      return this.#request?.optionalUser
    },
  }

  declare readonly locale: string
  readonly timeZone: string
  readonly #source: TextContext
  readonly #request: Submission | undefined

  constructor(source: TextContext, request?: Submission) {
    this.#request = request
    this.#source = source
    this.timeZone = source.timeZone
    Object.defineProperty(this, 'locale', LazyContext.#locale)
    if (request) Object.defineProperty(Object.assign(this, { request }), 'user', LazyContext.#user)
  }
}
