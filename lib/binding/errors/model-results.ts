import { BindingResult } from '../binding-result.js'

/** The binding results among the values of a model. */
export function resultsIn(model: object): BindingResult[] {
  const results: BindingResult[] = []
  if (Array.isArray(model)) return results
  for (const key in model) {
    const value: unknown = (model as Record<string, unknown>)[key]
    if (value instanceof BindingResult) results.push(value)
  }
  return results
}

/** Whether one of the binding results in a model has errors. */
export function holdsErrors(model: object): boolean {
  return resultsIn(model).some((result) => result.hasErrors)
}
