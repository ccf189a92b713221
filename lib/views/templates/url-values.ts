import { DataBinder } from '../../binding/data-binder.js'
import { isFile } from '../../commands/field-definition.js'
import type { FieldPath } from '../../commands/field-path.js'
import { isCommand } from '../../commands/plan.js'
import type { UrlParameters } from '../../http/request/action-request.js'
import type { DispatcherRequest } from '../../http/request/request.js'
import { printIsoDate } from '../../text/dates/iso-date.js'
import { quote } from '../../text/wording.js'
import { unboxed } from './template-arguments.js'

/** The parameters of a link, from an object, from pairs (a `Map`, `request.parameters`) or from a command's fields. */
export function urlValues(parameters: unknown, request: DispatcherRequest): UrlParameters {
  if (typeof unboxed(parameters) !== 'object') {
    throw new TypeError("url(): the parameters are an object, as in url('show', { id: 35 }).")
  }
  if (isCommand(parameters)) return commandValues(parameters, request)
  if (!(Symbol.iterator in (parameters as object))) return parameters as UrlParameters
  const values = new Map<string, unknown[]>()
  for (const [name, value] of parameters as Iterable<[string, unknown]>) {
    values.set(name, (values.get(name) ?? []).concat(value))
  }
  return Object.fromEntries(values)
}

/** The texts that one parameter of a link stands for: none for `null`, and several for an array or a set. */
export function urlTexts(name: string, value: unknown, timeZone: string): string[] {
  if (value == null) return []
  if (Array.isArray(value) || value instanceof Set) return [...value].flatMap((one) => urlTexts(name, one, timeZone))
  if (value instanceof Date) return [printIsoDate(value, timeZone)]
  const { toString } = value as { toString?: unknown }
  if (toString && toString !== Object.prototype.toString) return [String(value as string)]
  throw new TypeError(`url(): the value of ${quote(name)} is an object with no toString().`)
}

/** What a form for the command would send, which leaves out its secrets. */
function commandValues(command: object, request: DispatcherRequest): UrlParameters {
  const printers = [...(request.binders.printers?.values() ?? []), request.binders.bound]
  const binder = printers.find((one) => one?.target === command) ?? new DataBinder(command)
  binder.configure(request.binderConfig)
  const entriesAt = ([path, value]: [FieldPath, unknown]): [string, readonly string[]][] => {
    if (value == null || isFile(path.field)) return []
    const isText = path.field.scalar !== undefined || binder.conversion.editorAt(path) !== undefined
    return isText ? [[path.name, binder.result.textsAt(path)]] : path.entriesOf(value).flatMap(entriesAt)
  }
  return Object.fromEntries(binder.result.root.entriesOf(command).flatMap(entriesAt))
}
