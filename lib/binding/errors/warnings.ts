// Mistakes of the application's that only show when a request is bound. Each is logged once.
import { inspect } from 'node:util'
import { partsOf, type FieldDefinition } from '../../commands/field-definition.js'
import type { FieldPath } from '../../commands/field-path.js'
import { quote, suggestion } from '../../text/wording.js'
import { matchesGlob } from '../glob.js'

/** An application may make up a list of fields for each request. */
const MOST_REMEMBERED = 1000

const seen = new WeakMap<object, Set<string>>()

/** Warns of each pattern in a list of fields that matches none, and so neither allows nor bars anything. */
export function warnOfUnmatched(root: FieldPath, list: string, patterns: readonly string[]): void {
  for (const pattern of patterns) {
    const message = isNew(root, pattern) ? unmatchedWarning(root, list, pattern) : undefined
    if (message !== undefined) warn(message)
  }
}

/** What to say of a pattern in a list of fields, if it matches none. */
export function unmatchedWarning(root: FieldPath, list: string, pattern: string): string | undefined {
  const bare = root.spell(pattern).replace(/\[(?:'.*?'|[^\]]*)\]/g, '')
  if (hasMatch(root.field, '', bare, new Set())) return undefined
  const advice = suggestion(pattern, Object.keys(root.field.fields!))
  return `${list} has ${quote(pattern)}, which matches no field of ${root.field.command!().name}. ${advice}`
}

/** Warns that a name was not bound, though it resembles the field at `path`. */
export function warnOfStray(root: FieldPath, name: string, path: FieldPath): void {
  if (!isNew(path.field, 'stray')) return
  const owner = root.field.command!().name
  warn(`The parameter ${quote(name)} is not a field of ${owner}, and was not bound. Was ${quote(path.name)} meant?`)
}

/** Warns that a command holds a loaded key in place of its record. */
export function warnOfKeptKey({ field, bare }: FieldPath): void {
  if (!isNew(field, `kept ${bare}`)) return
  warn(
    `The record's key for ${quote(bare)} was not found, so the action gets the key. Have load give the record there.`,
  )
}

/** Logs an error that ended a validator while a field was missing, once for each place in its code. */
export function warnOfFailedValidator(validator: object, commandName: string, error: Error): void {
  if (!isNew(validator, /^\s+at .*:\d+.*/m.exec(error.stack ?? '')?.[0] ?? '')) return
  const message =
    `A validator of ${commandName} threw while a field was missing, so the rest of it did not run: ${error.message}. ` +
    'If it read that field, have it check for the field first. If not, this is a bug in the validator.'
  process.emitWarning(message, { type: 'ConfigurationWarning', detail: error.stack })
}

/** Logs what a rule of `writableIf` threw, once for each message. */
export function warnOfFailedRule(rule: object, commandName: string, thrown: unknown): void {
  const error = thrown instanceof Error ? thrown : new Error(inspect(thrown))
  if (!isNew(rule, error.message)) return
  const message = `A writableIf of ${commandName} failed, so its field is barred: ${error.message}`
  process.emitWarning(message, { type: 'ConfigurationWarning', detail: error.stack })
}

/** Whether a pattern without indexes matches a field below `name`. Past a `*`, each field is entered only once. */
function hasMatch(field: FieldDefinition, name: string, pattern: string, entered: Set<object>): boolean {
  if (!field.command) return partsOf(field).some((part) => hasMatch(part, name, pattern, entered))
  const start = pattern.split('*')[0]!
  return Object.entries(field.fields!).some(([key, child]) => {
    const below = name + key
    if (matchesGlob(pattern, below) || (child.item && matchesGlob(pattern, `${below}[0]`))) return true
    const isPastStar = start !== pattern && below.startsWith(start) && !entered.has(child) && entered.add(child)
    return (start.startsWith(`${below}.`) || isPastStar) && hasMatch(child, `${below}.`, pattern, entered)
  })
}

function isNew(owner: object, key: string): boolean {
  let keys = seen.get(owner)
  if (!keys) seen.set(owner, (keys = new Set()))
  return !keys.has(key) && keys.size < MOST_REMEMBERED && Boolean(keys.add(key))
}

function warn(message: string): void {
  process.emitWarning(message, 'ConfigurationWarning')
}
