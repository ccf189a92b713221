import type { TestContext } from 'node:test'
import {
  Command,
  field,
  ModelAndView,
  WizardFormController,
  type ActionRequest,
  type ActionResponse,
  type BindingResult,
  type DispatcherOptions,
  type WizardFormControllerOptions,
} from 'koa-multiaction'
import { openTab, serveForm } from '../../../support/forms.js'

export class Line extends Command({ sku: field.string(), count: field.integer().optional() }) {}
class Address extends Command({ city: field.string(), zip: field.integer().optional() }) {}

export class Checkout extends Command({
  name: field.string(),
  age: field.integer().optional(),
  gift: field.boolean(),
  password: field.string({ secret: true }).optional(),
  photo: field.file().optional(),
  address: field.object(Address).optional(),
  lines: field.list(field.object(Line)).default([]),
  card: field.string(),
  targets: field.list(field.string()).optional(),
  page: field.string().optional(),
  finish: field.string().optional(),
  price: field.integer().default(10),
}) {}

export type Options = Partial<WizardFormControllerOptions<Checkout>>

export class CheckoutWizard extends WizardFormController<Checkout> {
  readonly finished: Checkout[] = []

  constructor(options: Options = {}) {
    const pages = [
      { view: 'who', fields: ['name', 'age', 'gift', 'password', 'photo'] },
      { view: 'what', fields: ['address', 'lines'] },
      { view: 'pay', fields: ['card', 'targets', 'page', 'finish'] },
    ]
    super({ commandClass: Checkout, pages, ...options })
  }

  processFinish(
    _request: ActionRequest,
    _response: ActionResponse,
    checkout: Checkout,
    _result: BindingResult<Checkout>,
  ): ReturnType<WizardFormController<Checkout>['processFinish']> {
    this.finished.push(checkout)
    return new ModelAndView('done', { checkout })
  }
}

/** Serves a checkout with these options and hooks, and opens it. */
export async function start(
  t: TestContext,
  options?: Options,
  hooks?: Partial<CheckoutWizard>,
  site?: DispatcherOptions,
) {
  const wizard = Object.assign(new CheckoutWizard(options), hooks) as CheckoutWizard
  const client = await serveForm(t, wizard, site)
  return { wizard, client, ...(await openTab(client)) }
}
