import type { Conversion } from '../../binding/conversion.js'
import type { FieldFilter } from '../../binding/field-filter.js'
import { isFile } from '../../commands/field-definition.js'
import type { FieldPath } from '../../commands/field-path.js'
import { planOf } from '../../commands/plan.js'
import { storedFileAt } from '../../commands/values/record-parts.js'
import { trimText } from '../../commands/typed-text.js'
import type { StoredFile } from '../../commands/upload.js'

/** The length of a digest. Two texts get the same one in one case of 2³⁶. */
const DIGITS = 6
const ALPHABET = 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_'

/** Takes down the fingerprint at an address. Without `print`, it is that of the file which the record has there. */
type Note = (address: string, path: FieldPath, print?: string) => void

/** What a form showed when it was opened: the fingerprint at each address that held a value. */
export class Baseline {
  readonly #prints = new Map<string, string>()

  /** `text` is what `Fingerprints.baselineOf` wrote: a digest of each address, and then its fingerprint. */
  constructor(text: string) {
    for (let at = 0; at < text.length; at += 2 * DIGITS) {
      this.#prints.set(text.slice(at, at + DIGITS), text.slice(at + DIGITS, at + 2 * DIGITS))
    }
  }

  at(address: string): string {
    return this.#prints.get(digest(address)) ?? ''
  }
}

/**
 * Short digests of a command's values as a form shows them, which tell later who has changed what. No value has the
 * fingerprint `''`. Secrets, uploads and what may not be bound count as no value.
 *
 * An address is a path with keys in place of the indexes of rows, so it holds wherever a row is moved.
 */
export class Fingerprints {
  constructor(
    private readonly conversion: Conversion,
    /** A place counts only if each of these permits it. */
    private readonly filters: readonly FieldFilter[],
    private readonly record: unknown,
  ) {}

  /** The fingerprints of every place that is merged on its own, as a `Baseline` reads them. */
  baselineOf(command: object): string {
    let text = ''
    const note: Note = (address, path, print = this.ofFile(this.storedFile(path, command))) => {
      if (print !== '') text += digest(address) + print
    }
    this.#print(planOf(command.constructor).root, command, '', new Set(), note)
    return text
  }

  of(path: FieldPath, value: unknown): string {
    return this.#print(path, value, '', new Set())
  }

  /** The record's file at a place, if a request may replace it. */
  storedFile(path: FieldPath, command: object): StoredFile | undefined {
    return this.filters.every((filter) => filter.permits(path)) ? storedFileAt(path, command, this.record) : undefined
  }

  /** A stored file is known by its name and URL. It is no part of the fingerprint of its object or row. */
  ofFile(file: StoredFile | undefined): string {
    return file ? digest(JSON.stringify([file.name, String(file.url)])) : ''
  }

  /** Whether a single value takes part. */
  counts(path: FieldPath): boolean {
    return !path.field.secret && !isFile(path.field) && this.filters.every((filter) => filter.permits(path))
  }

  /** The key of a row as its form sends it, or `''` for a new row. */
  keyOf(place: FieldPath, row: unknown): string {
    const key = place.at(place.parent!.field.rows!.key!)
    return trimText(this.conversion.print(key, key.valueInParent(row)))
  }

  #print(path: FieldPath, value: unknown, address: string, seen: Set<unknown>, note?: Note): string {
    if (path.field.currentFile) note?.(address, path)
    if (value == null || (!path.field.scalar && seen.has(value))) return ''
    if (path.field.rows && !this.filters.every((filter) => filter.isOpen(path))) return ''
    const text = path.field.scalar ? this.#textOf(path, value) : this.#partsOf(path, value, address, seen, note)
    // A keyed row has a fingerprint even if it is blank, which shows that it was there.
    const print = text === '' && !isKeyedRow(path) ? '' : digest(text)
    note?.(address, path, print)
    return print
  }

  #textOf(path: FieldPath, value: unknown): string {
    if (!this.counts(path) || isRowKey(path) || (value === false && !path.field.isOptional)) return ''
    return trimText(this.conversion.print(path, value)).replace(/\r\n?/g, '\n')
  }

  #partsOf(path: FieldPath, value: unknown, address: string, seen: Set<unknown>, note?: Note): string {
    const { item, rows, type } = path.field
    seen.add(value)
    const parts = path.entriesOf(value).flatMap(([child, entry]) => {
      const key = rows?.key === undefined ? child.key : this.keyOf(child, entry)
      const isMergedAlone = !item || (rows?.key !== undefined && key !== '')
      const print = this.#print(child, entry, addressOf(address, child, key), seen, isMergedAlone ? note : undefined)
      return print === '' ? [] : type === Set ? print : JSON.stringify([key, print])
    })
    seen.delete(value)
    return (type === Array ? parts : parts.sort()).join()
  }
}

/** The address of a field or a keyed row within its parent's. Two members of a union may each have a field of one name. */
export function addressOf(parent: string, { parent: holder }: FieldPath, key: string | number): string {
  const member = holder!.memberOf && [...holder!.memberOf.members].find(([, one]) => one === holder)![0]
  return parent + JSON.stringify([member, key])
}

/** Whether a place is the field by which its row is known. */
export function isRowKey({ key, parent }: FieldPath): boolean {
  return parent?.parent?.field.rows?.key === key
}

function isKeyedRow({ parent }: FieldPath): boolean {
  return parent?.field.rows?.key !== undefined
}

/** Two multiplicative hashes of 18 bits each. A page may need thousands, and nothing depends on their being hard to forge. */
function digest(text: string): string {
  let [a, b] = [0x811c9dc5, 0x9e3779b9]
  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at)
    a = Math.imul(a ^ code, 0x01000193)
    b = Math.imul((b ^ (b >>> 15)) + code, 0x85ebca6b)
  }
  return [a, b]
    .map((hash) => Math.imul(hash ^ (hash >>> 16), 0xc2b2ae35) >>> 14)
    .map((bits) => ALPHABET[bits >> 12]! + ALPHABET[(bits >> 6) & 63]! + ALPHABET[bits & 63]!)
    .join('')
}
