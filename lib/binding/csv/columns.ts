import { isFile } from '../../commands/field-definition.js'
import type { FieldPath } from '../../commands/field-path.js'
import { foldHeading } from '../../text/csv/cells.js'
import { labelOf } from '../message-codes.js'
import type { BinderConfig } from '../submission.js'

/** One column of a CSV file. */
export interface Column {
  /** Its place in the command of a row. */
  readonly path: FieldPath
  /** Its label, or its field's name if the label would not tell it from another column. */
  readonly heading: string
}

/** The columns for the command of a row. An object in it has a column for each field, and a collection has one. */
export function columnsOf(row: FieldPath, { messages, context }: BinderConfig): Column[] {
  const paths = placesIn(row)
  const labels = paths.map((path) => messages.resolve(labelOf(path, 'command'), undefined, context))
  const spellings = paths.map(({ name }, index) => [foldHeading(name), foldHeading(labels[index]!)])
  return paths.map((path, index) => {
    const isShared = spellings.some((others, at) => at !== index && others.includes(spellings[index]![1]!))
    return { path, heading: isShared || labels[index] === '' ? path.name : labels[index]! }
  })
}

function placesIn(object: FieldPath): FieldPath[] {
  return object.properties.flatMap((path) =>
    isFile(path.field) ? [] : path.field.fields && !path.isRecurring ? placesIn(path) : path,
  )
}
