import type { Conversion } from '../../binding/conversion.js'
import { columnsOf } from '../../binding/csv/columns.js'
import { Command } from '../../commands/command.js'
import { isSecret } from '../../commands/field-definition.js'
import type { FieldPath } from '../../commands/field-path.js'
import { plainData } from '../../commands/values/plain-data.js'
import { planOf } from '../../commands/plan.js'
import type { ActionRequest, ActionResponse } from '../../http/request/action-request.js'
import { createPrinter } from '../../http/request/request-binders.js'
import type { DispatcherRequest } from '../../http/request/request.js'
import { streamRows } from '../../http/row-stream.js'
import libraries from '../../libraries.cjs'
import { defuse, marksOf } from '../../text/csv/cells.js'
import { plainDecimal } from '../../text/numbers/decimal.js'
import type { Model, View } from '../view.js'
import { sentErrors } from './data-views.js'
import { DeclaredRows } from './declared-result.js'

/** A cell other than a number that some program might split or trim, and an empty text, which differs from no value. */
const NEEDS_QUOTES = /^(?!-?[\d,]+$)(?:$|\s|.*(?:[,;\t\r\n]|\s$))/s
const NUMBER = /^-?\d+(?:[.,]\d+)*$/

/** Streams the result of an action whose `returns` is a list, as a file that Excel opens in the request's locale. */
export class CsvView implements View {
  readonly contentType: string = 'text/csv'

  async render(model: Model, given: ActionRequest, response: ActionResponse): Promise<void> {
    if (sentErrors(model, response, 'json')) return
    if (!(model instanceof DeclaredRows)) {
      throw new TypeError('A CsvView needs an action whose returns is a list, such as field.list(field.object(Book)).')
    }
    const request = given as DispatcherRequest
    const { ctx, binderConfig, handler } = request
    const { item } = model
    const isObject = item.kind === 'object'
    const Row = isObject ? item.command!() : Command({ value: item as never })
    const binder = (await createPrinter(request, new Row(), 'command'))!
    binder.configure(binderConfig)
    const columns = columnsOf(planOf(Row).root, binderConfig).filter(({ path }) => !isSecret(path.field))
    const { separator, decimal } = marksOf(request.locale)
    const { stringify } = libraries.csvStringify()
    const format = { delimiter: separator, record_delimiter: '\r\n', quoted_match: NEEDS_QUOTES }
    const head = `\ufeff${stringify([columns.map(({ heading }) => defuse(heading))], format)}`

    await streamRows(ctx, model.rows, {
      read(record, index) {
        const row = isObject ? model.filter(record, index) : { value: model.filter(record, index) }
        return columns.map(({ path }) => cellFor(path.in(row), path.valueIn(row), binder.conversion, decimal))
      },
      write: (rows, { isFirst }) => (isFirst ? head : '') + stringify(rows, format),
    })
    if (!ctx.res.hasHeader('Content-Disposition'))
      response.attachment(`${handler!.defaultView.replaceAll('/', '-')}.csv`)
  }
}

/** Numbers get the locale's decimal mark and no groups. Days are in ISO 8601, which a spreadsheet reads in every locale. */
function cellFor(path: FieldPath, value: unknown, conversion: Conversion, decimal: string): string | null {
  const { scalar, kind, separator } = path.field
  if (value == null) return null
  if (!scalar || scalar.isJson) return defuse(joined(value, separator) ?? JSON.stringify(plainData(value)))
  // The filter has made texts of these.
  const isPrinted = scalar.reference !== undefined || scalar.needsEditor
  if (isPrinted || conversion.editorAt(path)?.isCustom) {
    const text = isPrinted ? (value as string) : conversion.print(path, value)
    return NUMBER.test(text) && !scalar.isText ? text : defuse(text)
  }
  const text = scalar.plain!.print(value, conversion.config.context)
  if (typeof value === 'number' || kind === 'decimal' || kind === 'bigint')
    return (text.includes('e') ? plainDecimal(text)! : text).replace('.', decimal)
  return defuse(value instanceof Date ? text.replace('T', ' ').replace('.', decimal) : text)
}

/** The texts of a list that has a `separator`, as a form shows them, if they can be told apart again. */
function joined(list: unknown, separator: string | undefined): string | undefined {
  const isPlain = (text: unknown): boolean =>
    typeof text === 'string' && /^[\p{L}\p{N}](?:.*[\p{L}\p{N}])?$/u.test(text) && !text.includes(separator!)
  const elements = list as unknown[]
  return separator && elements.length > 0 && elements.every(isPlain) ? elements.join(separator) : undefined
}
