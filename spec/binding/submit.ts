import { Command, DataBinder } from 'koa-multiaction'
import type { BindingResult, DataBinderOptions, Field, Validator } from 'koa-multiaction'

/** Binds and validates. Text is a form; anything else is data, as from JSON. */
export function submit<T extends object>(
  command: T,
  sent: string | object,
  options?: DataBinderOptions,
  validators?: Validator[],
): Promise<BindingResult<T>> {
  const binder = new DataBinder(command, options)
  binder.bind(typeof sent === 'string' ? new URLSearchParams(sent) : sent)
  return binder.validate(validators)
}

/** `submit`, onto a command whose one field is named `x`. */
export function submitTo(x: Field<unknown, boolean>, sent: string | object, options?: DataBinderOptions) {
  return submit<{ x?: unknown }>(new (Command({ x }))(), sent, options)
}

/** The field errors, as `path:code`. */
export function errorsOf(result: BindingResult): string[] {
  return result.fieldErrors.map((error) => `${error.field}:${error.code}`)
}

/** What was sent, for a test's name. */
export function shown(sent: string | object): string {
  return (typeof sent === 'string' ? sent : JSON.stringify(sent)).slice(0, 80)
}
