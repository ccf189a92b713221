import { ConfigurationError } from '../errors.js'
import { checkOptions, quote } from '../text/wording.js'
import { Command, type CommandClass, type CommandType, type Field, type Fields, type ValuesOf } from './command.js'
import type { FieldDefinition } from './field-definition.js'
import { field } from './field.js'

/** Options of `ListCommand`. */
export interface ListCommandOptions<Filters extends Fields, Sort extends string> {
  /** The fields that narrow the list. */
  filters?: Filters
  /** What the list can be sorted by. The first is the default, and a name such as `-price` starts out descending. */
  sort: readonly Sort[]
  /** Default: 20. */
  pageSize?: number
  /** The largest `size` that a request may ask for. Default: 100, or `pageSize` if that is more. */
  maxPageSize?: number
}

/** One page of a list, as a model. An empty list has one page. */
export interface ListPage<Item> {
  items: Item[]
  page: number
  pageCount: number
  total: number
}

/** What a list's command has beside its filters. */
export interface ListQuery<By extends string = string> {
  /** From 1. */
  page: number
  size: number
  /** The parameter behind `order`. */
  sort: By | `-${By}`
  /** How many records come before the page. */
  readonly offset: number
  readonly order: { readonly by: By; readonly descending: boolean }
  /** The model for the page's records. `total` counts all that match the filters, and may be as a database gives it. */
  pageOf<Item>(items: Iterable<Item>, total: number | bigint | string): ListPage<Item>
}

/** The class that `ListCommand` returns. */
export interface ListCommandClass<T extends object> extends CommandClass<T> {
  /** What `pageOf` gives for records of this class, for an action's `returns`. */
  of<Item extends object>(item: CommandType<Item>): CommandClass<ListPage<Item>>
}

/** A name in the option `sort`, without its minus. */
export type SortName<Sort extends string> = Sort extends `-${infer Name}` ? Name : Sort

const RESERVED = ['page', 'size', 'sort', 'offset', 'order', 'pageOf']

const pages = new WeakMap<object, Omit<ListPage<unknown>, 'items'>>()

/**
 * Declares a list's filters, orders and pages, and returns a class to extend:
 * `class BookList extends ListCommand({ filters: { q: field.string().optional() }, sort: ['title'] }) {}`.
 */
export function ListCommand<const Sort extends string, Filters extends Fields = Record<never, never>>(
  options: ListCommandOptions<Filters, Sort>,
): ListCommandClass<ValuesOf<Filters> & ListQuery<SortName<Sort>>> {
  checkOptions('ListCommand()', options, ['filters', 'sort', 'pageSize', 'maxPageSize'])
  const { filters = {}, sort } = options
  const { pageSize = Math.min(20, options.maxPageSize ?? 20), maxPageSize = Math.max(100, pageSize) } = options
  const reserved = RESERVED.find((name) => Object.hasOwn(filters, name))
  if (reserved) refuse(`a filter cannot be named ${quote(reserved)}, since the list has that name itself.`)
  if (![pageSize, maxPageSize].every(Number.isSafeInteger) || pageSize < 1 || pageSize > maxPageSize)
    refuse('pageSize and maxPageSize are whole numbers from 1 up, and pageSize is at most maxPageSize.')

  const fields = {
    ...filters,
    sort: steering('listSort', field.enum(ordersOf(sort)).default(sort[0]!)),
    page: steering('listPage', field.integer({ minimum: 1 }).default(1)),
    size: steering('listSize', field.integer({ minimum: 1, maximum: maxPageSize }).default(pageSize)),
  }
  return class List extends Command(fields) implements ListQuery {
    static of(item: CommandType): unknown {
      const count = field.integer()
      return Command({ items: field.list(field.object(item)), page: count, pageCount: count, total: count })
    }

    get offset(): number {
      return Math.max(0, Math.min((this.page - 1) * this.size, Number.MAX_SAFE_INTEGER - this.size))
    }

    get order(): ListQuery['order'] {
      return { by: sortName(this.sort), descending: this.sort.startsWith('-') }
    }

    pageOf<Item>(items: Iterable<Item>, count: number | bigint | string): ListPage<Item> {
      const total = /^\d+$/.test(String(count)) ? Number(count) : NaN
      if (!Number.isSafeInteger(total) || typeof items?.[Symbol.iterator] !== 'function')
        throw new TypeError('pageOf() takes the records of the page, and how many there are in all. Await both.')
      const paging = { page: this.page, pageCount: Math.max(1, Math.ceil(total / Math.max(1, this.size))), total }
      pages.set(this, paging)
      return { items: [...items], ...paging }
    }
  } as never
}

/** Whether a command class extends `ListCommand({ … })`. */
export function isListType(type: CommandType | undefined): boolean {
  return (
    type !== undefined && 'of' in type && (type.fields['page'] as unknown as FieldDefinition)?.listLabel !== undefined
  )
}

/** What the latest `pageOf` of a command has counted. */
export function pagingOf(command: object): Omit<ListPage<unknown>, 'items'> | undefined {
  return pages.get(command)
}

/** `price` for `price` and for `-price`. */
export function sortName(sort: string): string {
  return sort.replace(/^-/, '')
}

/** The values of the parameter `sort`: each name in its declared direction, then in the other. */
function ordersOf(sort: readonly string[]): string[] {
  const isName = (name: unknown): boolean => typeof name === 'string' && /^-?[^\s-]\S*$/.test(name)
  if (!Array.isArray(sort) || sort.length === 0 || !sort.every(isName))
    refuse("sort lists what the list can be sorted by, as in ['title', '-price'].")
  return [...new Set(sort.flatMap((name: string) => [name, name.startsWith('-') ? sortName(name) : `-${name}`]))]
}

function steering<T>(listLabel: string, own: Field<T>): Field<T> {
  return (own as unknown as FieldDefinition).with({ listLabel }) as unknown as Field<T>
}

function refuse(reason: string): never {
  throw new ConfigurationError(`ListCommand(): ${reason}`)
}
