import type { DataBinder } from '../../binding/data-binder.js'
import type { CommandType } from '../../commands/command.js'
import type { FieldPath } from '../../commands/field-path.js'
import { fieldFinder, planOf } from '../../commands/plan.js'
import { isBlank } from '../../commands/typed-text.js'
import { copyCommand, removedRows } from '../../commands/values/values.js'
import type { KeptForm } from '../../dispatch/once/kept-form.js'

/**
 * The keyed rows of a command and their lists, by address. An address is a path with keys in place of indexes, so it
 * holds wherever a row is moved.
 */
interface Survey {
  readonly lists: Map<string, unknown[]>
  readonly rows: Map<string, KeyedRow>
  /** Every object and collection. */
  readonly objects: Map<string, unknown>
}

interface KeyedRow {
  readonly row: unknown
  readonly listAddress: string
  /** Its properties that point back into the command, as `pet.owner` does, and the addresses that they point to. */
  readonly links: { readonly holder: object; readonly key: string | number; readonly address: string }[]
}

const keyedLists = fieldFinder((field) => field.rows?.key)

/**
 * The rows that posts have removed from a kept form. A person may go back to a page that still has such a row and send
 * it again, and its key must then find it. A row that a hook removes is gone for good.
 */
export class RemovedRows {
  private constructor(
    private readonly binder: DataBinder,
    private readonly form: KeptForm,
    /** The rows that the command held when the request came, and those that were removed before. */
    private readonly known: Survey,
  ) {}

  /** Call it before the request changes the command. It gives nothing if no `field.rows` has a `key`. */
  static async recall(binder: DataBinder, form: KeptForm): Promise<RemovedRows | undefined> {
    if (keyedLists(binder.target.constructor).length === 0) return undefined
    const { removed } = form.contents
    const earlier = removed && (await form.restore(removed.command, binder.target.constructor as CommandType))
    const known = earlier ? survey(binder, earlier) : undefined
    const addresses = new Set(removed?.addresses)
    for (const address of known?.rows.keys() ?? []) if (!addresses.has(address)) known!.rows.delete(address)
    return new RemovedRows(binder, form, survey(binder, binder.target, known))
  }

  /** Lets the keys that are bound next find the rows that the command lacks. */
  offer(): void {
    this.#addMissing(this.binder.target, (list) => removedRows.get(list) ?? removedRows.set(list, []).get(list)!)
  }

  /** Keeps the rows that the command now lacks. If they make it larger than `mostBytes`, they are all forgotten. */
  async remember(mostBytes: number): Promise<void> {
    const whole = copyCommand(this.binder.target)
    const addresses = this.#addMissing(whole, (list) => list)
    const removed = addresses.length > 0 ? { addresses, command: await this.form.stored(whole) } : undefined
    this.form.contents.removed = removed && JSON.stringify(removed).length <= mostBytes ? removed : undefined
  }

  /** Adds each known row that `command` lacks to the place for its list, and gives the addresses of those rows. */
  #addMissing(command: object, placeFor: (list: unknown[]) => unknown[]): string[] {
    const { lists, rows, objects } = survey(this.binder, command)
    const missing = [...this.known.rows].filter(([address]) => !rows.has(address))
    for (const [, { row, listAddress, links }] of missing) {
      for (const { holder, key, address } of links)
        if (objects.has(address)) Reflect.set(holder, key, objects.get(address))
      // A list that the command lacks lies within a removed row, and may have this row still.
      const list = lists.get(listAddress) ?? this.known.lists.get(listAddress)!
      if (lists.has(listAddress) || !list.includes(row)) placeFor(list).push(row)
    }
    return missing.map(([address]) => address)
  }
}

/** Adds what a command holds to `found`. */
function survey(
  { conversion }: DataBinder,
  command: object,
  found: Survey = { lists: new Map(), rows: new Map(), objects: new Map() },
): Survey {
  const seen = new Map<unknown, string>()
  const visit = (path: FieldPath, value: unknown, address: string, links: KeyedRow['links']): void => {
    if (path.field.scalar || value == null || seen.has(value)) return
    seen.set(value, address)
    found.objects.set(address, value)
    if (path.field.rows) return visitRows(path, value as unknown[], address)
    // Two members of a union may each have a list of one name.
    const member = path.field.union ? [...path.members.values()].indexOf(path.narrowed(value)) : ''
    for (const [child, entry] of path.entriesOf(value)) {
      if (seen.has(entry) && !path.field.item) links.push({ holder: value, key: child.key, address: seen.get(entry)! })
      visit(child, entry, `${address}${member}[${child.key}]`, links)
    }
  }
  const visitRows = (path: FieldPath, list: unknown[], listAddress: string): void => {
    const { key } = path.field.rows!
    if (key === undefined) return
    found.lists.set(listAddress, list)
    for (const [place, row] of path.entriesOf(list)) {
      const keyValue = place.at(key).valueInParent(row)
      if (isBlank(keyValue)) continue
      const address = `${listAddress}[${JSON.stringify(conversion.print(place.at(key), keyValue))}]`
      const links: KeyedRow['links'] = []
      found.rows.set(address, { row, listAddress, links })
      visit(place, row, address, links)
    }
  }
  visit(planOf(command.constructor).root, command, '', [])
  return found
}
