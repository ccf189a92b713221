import { ConfigurationError } from '../errors.js'
import { partsOf, type FieldDefinition } from './field-definition.js'
import type { FieldPath } from './field-path.js'
import { fieldFinder, planOf } from './plan.js'
import type { Upload } from './upload.js'

/** The file from which the list of a `field.csv` is read in this request. */
export const sourceFiles: WeakMap<object, Upload> = new WeakMap()

/** The lists of a `field.csv` in which a row has an error. No form keeps them, since they lack what could not be bound. */
export const faultyLists: WeakSet<object> = new WeakSet()

/** The empty lists that stand for a file until a binder reads it. */
export const unreadLists: WeakSet<object> = new WeakSet()

const csvFieldsOf = fieldFinder((field) => field.csv)

/** The value of a `field.csv` whose file is yet to be read. */
export function unreadList(file: Upload): unknown[] {
  const list: unknown[] = []
  sourceFiles.set(list, file)
  unreadLists.add(list)
  return list
}

/** The places of a command's `field.csv`. It throws for one that has no place of its own, as in a list. */
export function csvPlacesOf(type: object): readonly FieldPath[] {
  return csvFieldsOf(type).length === 0 ? [] : placesBelow(planOf(type).root)
}

/** The `field.csv` that a place is, or lies in. */
export function csvAround({ steps }: FieldPath): FieldPath | undefined {
  return steps.find(({ field }) => field.csv)
}

function placesBelow(object: FieldPath): FieldPath[] {
  return object.properties.flatMap((path) => {
    if (path.field.kind === 'object' && !path.isRecurring) return placesBelow(path)
    const reached = new Set<FieldDefinition>(partsOf(path.field))
    for (const outer of reached) for (const inner of partsOf(outer)) reached.add(inner)
    if (![...reached].some(({ csv }) => csv)) return path.field.csv ? path : []
    throw new ConfigurationError(`field.csv() cannot lie in a collection or a union, as it does in ${path.name}.`)
  })
}
