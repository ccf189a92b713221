import { ConfigurationError } from '../../errors.js'
import { bytesIn, printBytes } from '../../text/byte-size.js'
import { checkOptions } from '../../text/wording.js'
import type { Field } from '../command.js'
import type { FieldDefinition } from '../field-definition.js'
import { isCommandType } from '../plan.js'
import { objectField, sequenceField } from './containers.js'
import { define } from './kind.js'

/** Options of `field.csv`. */
export interface CsvOptions {
  /** Default: 10,000. */
  maxRows?: number
  /** Bytes, or text such as `'2mb'`. Default: 10 MB. */
  maxSize?: number | string
}

/** A list of commands that arrives as a file: see `binding/csv/sheet.ts`. */
export function csvField<T>(type: unknown, options: CsvOptions): Field<T> {
  checkOptions('field.csv()', options, ['maxRows', 'maxSize'])
  if (!isCommandType(type)) throw new ConfigurationError('field.csv() needs a class that extends Command({ … }).')
  const { maxRows = 10_000 } = options
  if (!Number.isSafeInteger(maxRows) || maxRows < 1) {
    throw new ConfigurationError(`field.csv(): maxRows is a whole number from 1 up, not ${maxRows}.`)
  }
  const maxSize = bytesIn(options.maxSize ?? '10mb')
  const list = sequenceField('list', objectField(type), { maxItems: maxRows }) as object as FieldDefinition
  const columns = Object.keys(type.fields).join(', ')
  const description = `A CSV file with a header, of at most ${maxRows} rows and ${printBytes(maxSize)}. Its columns: ${columns}.`
  return define(
    list.with({
      csv: { schema: { type: 'string', format: 'binary', contentMediaType: 'text/csv', description } },
      constraints: { maxItems: maxRows, maxSize, accept: ['.csv', '.tsv', '.txt', 'text/csv'] },
    }),
  )
}
