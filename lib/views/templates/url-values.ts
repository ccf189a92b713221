import { REMOVE } from '../../binding/assignments.js'
import { DataBinder } from '../../binding/data-binder.js'
import { isFile, isMap, isSecret, isSequence } from '../../commands/field-definition.js'
import type { FieldPath } from '../../commands/field-path.js'
import { isCommand } from '../../commands/plan.js'
import type { UrlParameters } from '../../http/request/action-request.js'
import type { DispatcherRequest } from '../../http/request/request.js'
import { printIsoDate } from '../../text/dates/iso-date.js'
import { quote } from '../../text/wording.js'
import { unboxed } from './template-arguments.js'

type Entry = [name: string, texts: readonly string[]]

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
  const { result, conversion, fieldMarkerPrefix: marker } = binder
  // Following the link binds onto a new command. So the link has to take away what `initial` has, and the value lacks.
  const entriesAt = (path: FieldPath, value: unknown, initial: unknown): Entry[] => {
    const { field, name } = path
    if (isFile(field) || isSecret(field)) return []
    if (value == null) return initial == null || field.createDefault ? [] : [[name, ['']]]
    const parts = path.entriesOf(value)
    const initialSize = field.item ? path.entriesOf(initial).length : 0
    if (parts.length === 0 && initialSize > 0 && marker) return [[marker + name, ['on']]]
    if (field.scalar || conversion.editorAt(path)) return [[name, result.textsAt(path)]]
    const isShortened = isSequence(field) && !field.rows && parts.length < initialSize
    if (isShortened && field.item!.scalar) return [[name, result.textsAt(path)]]
    const holder = isShortened || field.rows ? undefined : initial
    const below = parts.flatMap(([part, held]) => entriesAt(part, held, initialAt(part, holder)))
    if (isMap(field) && marker) {
      const dropped = path.entriesOf(initial).filter(([part]) => part.valueInParent(value) === undefined)
      return [...below, ...dropped.map(([part]): Entry => [marker + part.name, [REMOVE]])]
    }
    return isShortened ? [[name, ['']], ...below] : below
  }
  const entries = result.root.entriesOf(command).flatMap(([path, value]) => entriesAt(path, value, initialAt(path)))
  return Object.fromEntries(entries)
}

/** What binding finds at a place before it stores anything: a part of the default around it, or its own default. */
function initialAt(path: FieldPath, holder?: unknown): unknown {
  const { createDefault, scalar } = path.field
  return path.valueInParent(holder) ?? (scalar ? undefined : createDefault?.())
}
