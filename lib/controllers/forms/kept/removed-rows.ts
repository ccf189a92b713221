import type { DataBinder } from '../../../binding/data-binder.js'
import type { CommandType } from '../../../commands/command.js'
import type { FieldPath } from '../../../commands/field-path.js'
import { fieldFinder, planOf } from '../../../commands/plan.js'
import { isBlank } from '../../../commands/typed-text.js'
import { copyCommand, removedRows } from '../../../commands/values.js'
import type { KeptForm } from './kept-form.js'

/**
 * The keyed rows of a command and their lists, by address. An address is a path with keys in place of indexes, so it
 * holds wherever a row is moved.
 */
interface Survey {
  readonly lists: Map<string, unknown[]>
  readonly rows: Map<string, { readonly row: unknown; readonly listAddress: string }>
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
    const { lists, rows } = survey(this.binder, command)
    const missing = [...this.known.rows].filter(([address]) => !rows.has(address))
    for (const [, { row, listAddress }] of missing) {
      // A list that the command lacks lies within a removed row, and may have this row still.
      const list = lists.get(listAddress) ?? this.known.lists.get(listAddress)!
      if (lists.has(listAddress) || !list.includes(row)) placeFor(list).push(row)
    }
    return missing.map(([address]) => address)
  }
}

function survey(
  { conversion }: DataBinder,
  command: object,
  found: Survey = { lists: new Map(), rows: new Map() },
): Survey {
  const seen = new Set<unknown>()
  const visit = (path: FieldPath, value: unknown, address: string): void => {
    if (path.field.scalar || seen.has(value)) return
    seen.add(value)
    const { rows, union } = path.field
    if (!rows) {
      // Two members of a union may each have a list of one name.
      const member = union ? [...path.members.values()].indexOf(path.narrowed(value)) : ''
      for (const [child, entry] of path.entriesOf(value)) visit(child, entry, `${address}${member}[${child.key}]`)
      return
    }
    if (rows.key === undefined || !Array.isArray(value)) return
    found.lists.set(address, value)
    for (const [place, row] of path.entriesOf(value)) {
      const keyPath = place.at(rows.key)
      const key = keyPath.valueInParent(row)
      if (isBlank(key)) continue
      const rowAddress = `${address}[${JSON.stringify(conversion.print(keyPath, key))}]`
      found.rows.set(rowAddress, { row, listAddress: address })
      visit(place, row, rowAddress)
    }
  }
  visit(planOf(command.constructor).root, command, '')
  return found
}
