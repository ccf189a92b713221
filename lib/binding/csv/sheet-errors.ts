import { csvAround } from '../../commands/csv-rows.js'
import type { FieldPath } from '../../commands/field-path.js'
import { WORDING, type Resolvable, type Wording } from '../../messages/message-source.js'
import { labelOf } from '../message-codes.js'
import type { ObjectError } from '../rejection.js'
import type { BinderConfig } from '../submission.js'

/** A file that was read for a `field.csv`. */
export interface Sheet {
  /** The number that a spreadsheet shows for each row of the list. */
  readonly rowNumbers: readonly number[]
  /** What the file calls its columns, by their names without indexes, such as `books.title`. */
  readonly headings: ReadonlyMap<string, string>
}

/** An error whose message starts with the row and the column, if its place lies in a row of the sheet. */
export function inSheet<T extends ObjectError>(
  error: T,
  path: FieldPath,
  sheet: Sheet | undefined,
  { messages, context }: BinderConfig,
): T {
  const [row, ...below] = path.steps.slice(csvAround(path)!.steps.length)
  const number = row && sheet?.rowNumbers[row.key as number]
  if (number === undefined) return error
  const heading = below.map(({ bare }) => sheet!.headings.get(bare)).find(Boolean)
  const column: string | Resolvable = heading ?? labelOf(path, 'command')
  const [code, ...place] = below.length === 0 ? ['csvRow', String(number)] : ['csvCell', String(number), column]
  const wording: Wording = { given: undefined, sentences: [code], label: undefined }
  const subject = { codes: [code], args: [...place, error], [WORDING]: wording }
  const placed = { ...error, message: messages.resolve(subject, undefined, context) }
  return Object.defineProperty(placed, WORDING, { value: { ...wording, whole: subject } })
}
