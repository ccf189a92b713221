import { Command, DataBinder, dateEditor, field, trimEditor, validator } from 'koa-multiaction'
import type { ActionRequest, BindingResult, CommandType, Draft, Editor, Upload, Validator } from 'koa-multiaction'
import * as v from 'valibot'
import { z } from 'zod'
import type { Same } from '../support/tsc.js'

class Phone {
  constructor(readonly digits: string) {}
}
const phoneEditor: Editor<Phone> = { parse: (text) => new Phone(text), print: (phone) => phone.digits }

class Address extends Command({ city: field.string(), zip: field.integer().optional() }) {
  label(): string {
    return this.city
  }
}

class Every extends Command({
  string: field.string(),
  boolean: field.boolean(),
  enum: field.enum(['NEW', 'PAID']),
  level: field.enum([1, 2]),
  integer: field.integer(),
  number: field.number(),
  bigint: field.bigint(),
  decimal: field.decimal({ scale: 2 }),
  url: field.url(),
  locale: field.locale(),
  date: field.date(),
  file: field.file(),
  phone: field.of(Phone, phoneEditor),
  object: field.object(Address),
  list: field.list(field.object(Address)),
  set: field.set(field.enum(['a', 'b'])),
  map: field.map(field.list(field.integer())),
  optional: field.date().optional(),
  defaulted: field.list(field.string()).default([]),
  optionalThenDefaulted: field.integer().optional().default(1),
  gaps: field.list(field.integer().optional()),
  holes: field.map(field.string().optional()),
}) {}

true satisfies Same<
  { [K in keyof Every]: Every[K] },
  {
    string: string
    boolean: boolean
    enum: 'NEW' | 'PAID'
    level: 1 | 2
    integer: number
    number: number
    bigint: bigint
    decimal: string
    url: URL
    locale: Intl.Locale
    date: Date
    file: Upload
    phone: Phone
    object: Address
    list: Address[]
    set: Set<'a' | 'b'>
    map: Map<string, number[]>
    optional?: Date | null | undefined
    defaulted: string[]
    optionalThenDefaulted: number
    gaps: (number | null)[]
    holes: Map<string, string | null>
  }
>

// @ts-expect-error A default has the field's type.
field.integer().default('1')
// @ts-expect-error A default of an enum is one of its values.
field.enum(['NEW', 'PAID']).default('LOST')
// @ts-expect-error The editor is one for the class.
field.of(Phone, dateEditor('yyyy'))
// @ts-expect-error Only a command can be nested.
field.object(Phone)
// @ts-expect-error Options belong to their type.
field.string({ minimum: 1 })
// @ts-expect-error A value has its field's type.
new Address({ city: 1 })
// @ts-expect-error Only fields can be given.
new Address({ town: 'Oslo' })

// A command contains itself.
class Tree extends Command({
  name: field.string(),
  children: field.list(field.object((): CommandType<Tree> => Tree)).default([]),
  parent: field.object((): CommandType<Tree> => Tree).optional(),
}) {}
true satisfies Same<Tree['children'][0]['children'][0]['name'], string>
true satisfies Same<Tree['parent'], Tree | null | undefined>
true satisfies Same<NonNullable<NonNullable<Draft<Tree>['children']>[0]>['name'], string | null | undefined>

// `extend` adds and replaces fields, and keeps methods.
class Shipping extends Address.extend({ floor: field.integer() }) {}
class Abroad extends Shipping.extend({ zip: field.string() }) {}
true satisfies Same<[Shipping['floor'], Shipping['city'], ReturnType<Shipping['label']>], [number, string, string]>
true satisfies Same<[Abroad['zip'], Abroad['floor'], ReturnType<Abroad['label']>], [string, number, string]>
new Shipping({ city: 'Oslo', floor: 2 }) satisfies Address

// In a draft anything may be missing, at any depth; what is there has its type.
declare const draft: Draft<Every>
true satisfies Same<typeof draft.integer, number | null | undefined>
true satisfies Same<typeof draft.date, Date | null | undefined>
true satisfies Same<NonNullable<typeof draft.file>, Upload>
true satisfies Same<typeof draft.enum, 'NEW' | 'PAID' | null | undefined>
true satisfies Same<NonNullable<typeof draft.object>['city'], string | null | undefined>
// @ts-expect-error An element may be missing.
draft.list?.[0]?.city.trim()
new Every() satisfies Draft<Every>

// Results and validators keep the command's type, and fit where any command will do.
const binder = new DataBinder(new Address())
const result = binder.bind({})
true satisfies Same<typeof result, BindingResult<Address>>
true satisfies Same<typeof result.target, Draft<Address>>
true satisfies Same<ReturnType<typeof result.valid>, Address>
result satisfies BindingResult
binder satisfies DataBinder
binder.registerCustomEditor(String, trimEditor())
binder.registerCustomEditor(Phone, 'phone', phoneEditor)

const rules = validator(Address, (address, errors) => {
  true satisfies Same<[typeof address, typeof errors], [Address, BindingResult<Address>]>
})
true satisfies Same<typeof rules, Validator<Address>>
const mixed: Validator[] = [
  rules,
  validator(Tree, async () => {}),
  validator(Address, { required: ['zip'] }),
  validator(Address, z.object({ city: z.string() })),
  validator(Address, v.object({ city: v.string() })),
]
void binder.validate(mixed)
void new DataBinder(new Shipping()).validate([rules])
// Validators for other commands are skipped, so a list may hold them.
void binder.validate([rules, validator(Tree, () => {})])

// References, rows, unions and checks.
interface User {
  id: number
  name: string
}
declare const users: { byId: (id: string) => Promise<User | undefined>; all: () => Promise<User[]> }
class Card extends Command({ number: field.string() }) {}
class Bank extends Command({ type: field.enum(['bank']), iban: field.string() }) {}
class Row extends Command({ id: field.integer().optional(), gone: field.boolean().optional(), sku: field.string() }) {}
class Issue extends Command({
  title: field.string().check<User>(async (title, { record, request }) => {
    true satisfies Same<
      [typeof title, typeof record, typeof request],
      [string, User | undefined, ActionRequest | undefined]
    >
    return title === record?.name ? { code: 'taken', args: [title] } : undefined
  }),
  due: field
    .day()
    .optional()
    .check((day) => (day.startsWith('19') ? 'past' : undefined)),
  at: field.dateTime(),
  owner: field.reference({
    find: users.byId,
    key: (user) => String(user.id),
    label: (user) => user.name,
    choices: users.all,
  }),
  phone: field.of(Phone, { parse: async (text) => new Phone(text), print: (phone) => phone.digits }),
  rows: field.rows(Row, { key: 'id', removedBy: 'gone' }),
  payment: field.union('type', { card: Card, bank: Bank }),
}) {
  label(): string {
    return this.title
  }
}
declare const issue: Issue
true satisfies Same<
  [Issue['due'], Issue['at'], Issue['owner'], Issue['phone'], Issue['rows']],
  [string | null | undefined, Date, User, Phone, Row[]]
>
const account: string = issue.payment.type === 'card' ? issue.payment.number : issue.payment.iban
new Issue({ payment: { type: 'card', number: account } })
declare const open: Draft<Issue>
if (open.payment?.type === 'bank') open.payment.iban?.trim()
// @ts-expect-error The key is a field of the row.
field.rows(Row, { key: 'di' })
// @ts-expect-error Only a boolean can remove a row.
field.rows(Row, { removedBy: 'sku' })
// @ts-expect-error A check returns a code, not a verdict.
field.string().check((text) => text !== '')
binder.registerCustomEditor(Phone, { parse: async (text) => new Phone(text), print: (phone: Phone) => phone.digits })
binder.registerCustomEditor(null, 'phone', phoneEditor)
validator(Address, (_address, errors, { locale }) => errors.rejectValue('city', 'unknown', [locale], 'Not in {0}'))

// Derived commands have the fields, and no methods.
class Patch extends Issue.partial() {}
true satisfies Same<Patch['title'], string | null | undefined>
class Short extends Issue.pick('title', 'due') {}
true satisfies Same<keyof Short, 'title' | 'due'>
true satisfies Same<Short['due'], Issue['due']>
class Rest extends Row.omit('gone') {}
true satisfies Same<keyof Rest, 'id' | 'sku'>
// @ts-expect-error A method is no field.
Issue.extend({}).pick('label')
