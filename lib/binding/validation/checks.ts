import type { CheckContext, CheckFailure, FieldCheck } from '../../commands/context.js'
import { isThenable } from '../../commands/editor.js'
import type { FieldPath } from '../../commands/field-path.js'
import { copyValue, sameValue } from '../../commands/values/values.js'
import { quote } from '../../text/wording.js'
import type { BindingResult } from '../binding-result.js'
import { fewAtATime } from '../lookups.js'

/** A value that has passed its constraints, at a field that has checks. */
export interface DueCheck {
  readonly path: FieldPath
  readonly value: unknown
  /** Whether it lies in an object that only fills a gap in a list. The checks of such values are asked once. */
  readonly isInGap: boolean
}

type Outcome = Exclude<CheckFailure, string> | undefined

/**
 * Runs the `.check()` rules of one binder's fields. A field's checks run in order until one fails, and those of an
 * object or a list only if nothing in it has an error.
 */
export class Checks {
  /** What the checks of each place have said, since a wizard validates a page more than once in a request. */
  readonly #outcomes = new Map<string | object, { readonly value: unknown; readonly outcome: Outcome }>()

  constructor(private readonly result: BindingResult) {}

  async run(due: readonly DueCheck[], context: CheckContext): Promise<void> {
    const failed = this.#placesWithErrors()
    const found = new Map<DueCheck, Outcome>()
    const depths = [...new Set(due.map(({ path }) => path.steps.length))].sort((a, b) => b - a)
    for (const depth of depths) {
      const ready = due.filter(({ path }) => path.steps.length === depth && !failed.has(path.name))
      await fewAtATime(ready, async (one) => {
        const outcome = await this.#outcomeOf(one, context)
        found.set(one, outcome)
        if (outcome) for (const { name } of one.path.steps) failed.add(name)
      })
    }
    for (const one of due) this.#report(one.path, found.get(one))
  }

  /** `run`, where nothing can be waited for. */
  runNow(due: readonly DueCheck[], context: CheckContext): void {
    const failed = this.#placesWithErrors()
    for (const { path, value } of due) {
      for (const check of path.field.checks as readonly FieldCheck<unknown>[]) {
        if (failed.has(path.name)) break
        const returned = check(value, context)
        if (isThenable(returned)) {
          returned.then(undefined, () => {})
          throw cannotWait('An async check')
        }
        if (returned) for (const { name } of path.steps) failed.add(name)
        this.#report(path, outcomeFrom(returned, path))
      }
    }
  }

  async #outcomeOf({ path, value, isInGap }: DueCheck, context: CheckContext): Promise<Outcome> {
    const key = isInGap ? path.field : path.name
    const known = this.#outcomes.get(key)
    if (known && sameValue(path.field, known.value, value)) return known.outcome
    let outcome: Outcome
    for (const check of path.field.checks as readonly FieldCheck<unknown>[]) {
      outcome ??= outcomeFrom(await check(value, context), path)
    }
    this.#outcomes.set(key, { value: copyValue(path.field, value), outcome })
    return outcome
  }

  /** The places that have an error, and those that they lie in. */
  #placesWithErrors(): Set<string> {
    return new Set(this.result.failedPaths.flatMap(({ steps }) => steps.map(({ name }) => name)))
  }

  #report({ name }: FieldPath, outcome: Outcome): void {
    if (!outcome) return
    const { code, path = '', args, message } = outcome
    this.result.rejectValue(path === '' || path.startsWith('[') ? name + path : `${name}.${path}`, code, {
      args,
      message,
    })
  }
}

/** The error for something async where a value is needed at once. */
export function cannotWait(what: string): TypeError {
  return new TypeError(`${what} cannot be used where a value is needed at once. Declare the field in a command.`)
}

function outcomeFrom(returned: unknown, path: FieldPath): Outcome {
  if (!returned) return undefined
  if (typeof returned === 'string') return { code: returned }
  if (typeof (returned as { code?: unknown }).code === 'string') return returned as Outcome
  throw new TypeError(`The check of ${quote(path.name)} must return an error's code, { code }, or nothing.`)
}
