import type { ErrorClass } from '../../actions/error-handlers.js'
import type { DispatcherOptions } from '../dispatcher-options.js'
import { ConfigurationError } from '../../errors.js'

/** The option `errorViews`, checked. */
export class ErrorViews {
  /** By status, or by the prototype of an error class. */
  readonly #views = new Map<unknown, string>()

  constructor(entries: DispatcherOptions['errorViews'] = []) {
    for (const entry of entries) {
      const [key, view] = Array.isArray(entry) ? (entry as [number | ErrorClass, string]) : []
      const isStatus = typeof key === 'number' && Number.isInteger(key) && key >= 400 && key <= 599
      const isClass = typeof key === 'function' && (key === Error || key.prototype instanceof Error)
      if (!(isStatus || isClass) || typeof view !== 'string' || view === '') {
        throw new ConfigurationError(
          "Each of errorViews is a status from 400 to 599 or an error class, and a view: [404, 'errors/missing'].",
        )
      }
      const found: unknown = isClass ? key.prototype : key
      if (!this.#views.has(found)) this.#views.set(found, view)
    }
  }

  get names(): string[] {
    return [...this.#views.values()]
  }

  /** The view for the error's nearest class, else for its status, else for `Error` itself. */
  find(error: Error, status: number): string | undefined {
    for (
      let link = Object.getPrototypeOf(error);
      link && link !== Error.prototype;
      link = Object.getPrototypeOf(link)
    ) {
      if (this.#views.has(link)) return this.#views.get(link)
    }
    return this.#views.get(status) ?? this.#views.get(Error.prototype)
  }
}
