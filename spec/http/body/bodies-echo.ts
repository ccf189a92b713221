import type { TestContext } from 'node:test'
import type Koa from 'koa'
import { Command, Dispatcher, field, MultiActionController } from 'koa-multiaction'
import type { ActionRequest, ActionResponse, Actions } from 'koa-multiaction'
import { serve, type Answer, type Sending } from '../../support/http.js'

class Line extends Command({ sku: field.string().optional(), count: field.integer().optional() }) {}

class Order extends Command({
  id: field.bigint().optional(),
  name: field.string().optional(),
  age: field.integer().optional(),
  price: field.decimal().optional(),
  first: field.object(Line).optional(),
  lines: field.list(field.object(Line)).optional(),
  tags: field.list(field.string()).optional(),
  stock: field.map(field.integer()).optional(),
}) {}

class Echo extends MultiActionController {
  static actions: Actions = {
    order: { command: Order },
    guarded: { command: Order, allowedFields: ['name', 'lines[*].sku'], requiredFields: ['name'] },
    raw: {},
  }

  order(_request: ActionRequest, _response: ActionResponse, order: Order) {
    return { order }
  }

  guarded(_request: ActionRequest, _response: ActionResponse, order: Order) {
    return { order }
  }

  raw({ body, parameters }: ActionRequest) {
    return { body, parameters: [...parameters] }
  }
}

/** A dispatcher that answers with the command that it bound. */
export function echoDispatcher(options?: ConstructorParameters<typeof Dispatcher>[0]) {
  return new Dispatcher(options).map(['/*', '/{id}/*'], new Echo())
}

/** A server that answers with the command that it bound. `front` is the host's own middleware. */
export function echo(
  t: TestContext,
  options: ConstructorParameters<typeof Dispatcher>[0] = {},
  ...front: Koa.Middleware[]
) {
  return serve(t, ...front, echoDispatcher(options).middleware())
}

/** The bound command, or else the status and code of the refusal. */
export function outcome({ status, json }: Answer): unknown {
  return status === 200 ? json.order : `${status} ${json.code}`
}

export const FORM = 'application/x-www-form-urlencoded'
export const MULTIPART = 'multipart/form-data; boundary=edge'

/** A body of a type. */
export function typed(type: string, body: string | Uint8Array, headers?: Record<string, string>): Sending {
  return { body, headers: { 'content-type': type, ...headers } }
}

/** One byte for each character. */
export function bytes(text: string): Buffer {
  return Buffer.from(text, 'latin1')
}

/** A multipart body, from what follows `form-data; ` in each part's header, and its content. */
export function parts(...all: [header: string, content: string][]): string {
  const encoded = all.map(
    ([header, content]) => `--edge\r\nContent-Disposition: form-data; ${header}\r\n\r\n${content}\r\n`,
  )
  return `${encoded.join('')}--edge--\r\n`
}
