import {
  Command,
  Controller,
  Dispatcher,
  field,
  redirect,
  SimpleFormController,
  TwoPhaseFormController,
  WizardFormController,
  type ActionRequest,
  type Store,
} from 'koa-multiaction'
import { views } from '../../support/forms.js'

export class Money {
  constructor(readonly cents: number) {}
}

const money = {
  parse: (text: string) => new Money(Number(text.slice(0, -1))),
  print: ({ cents }: Money) => `${cents}c`,
}

export class Part extends Command({ sku: field.string() }) {}

export class Quote extends Command({
  name: field.string(),
  count: field.integer({ minimum: 1 }).optional(),
  price: field.of(Money, money).optional(),
  day: field.date().optional(),
  parts: field.map(field.object(Part)).optional(),
  scan: field.file().optional(),
}) {}

/** One of each kind of value that a session can hold. */
export const VALUES = {
  json: { text: 'ü', number: 1.5, yes: true, nothing: null, list: ['date', 0, ['nested']] },
  others: [undefined, NaN, -Infinity, 2n ** 70n, Buffer.from([0, 255]), new URL('https://example.com/a?b')],
  locale: new Intl.Locale('de-AT'),
  collections: new Map<unknown, unknown>([[1, new Set([new Date(86_400_000)])]]),
  command: new Quote({ name: 'Ada', price: new Money(250), parts: new Map([['a', new Part({ sku: 'x' })]]) }),
}

/** The application whose records are in stores-format-1.json. `seen` gets what its actions are given. */
export function formatSite(store: Store, seen: unknown[]) {
  class Simple extends SimpleFormController<Quote> {
    override onSubmit(_request: ActionRequest, _response: unknown, quote: Quote) {
      seen.push(quote)
      if (quote.name === 'broken') return { toJSON: () => JSON.parse('') }
      return redirect('/values', { flash: { on: new Date(0) } })
    }
  }
  class Wizard extends WizardFormController<Quote> {
    processFinish(_request: ActionRequest, _response: unknown, quote: Quote) {
      seen.push(quote)
    }
  }
  class Values extends Controller {
    override async handleRequest(request: ActionRequest) {
      const session = await request.session()
      if (request.method === 'POST') for (const [key, value] of Object.entries(VALUES)) session.set(key, value)
      seen.push(Object.fromEntries(Object.keys(VALUES).map((key) => [key, session.get(key)])), request.flash)
    }
  }
  const pages = [
    { view: 'first', fields: ['name'] },
    { view: 'second', fields: ['count', 'price'] },
  ]
  const form = { commandClass: Quote, formView: 'form' }
  return new Dispatcher({ views, store })
    .map('/values', new Values())
    .map('/simple', new Simple({ ...form, sessionForm: true, cancelView: 'bye' }))
    .map('/wizard', new Wizard({ commandClass: Quote, pages }))
    .map('/two-phase', new TwoPhaseFormController({ ...form, successView: 'receipt' }))
}
