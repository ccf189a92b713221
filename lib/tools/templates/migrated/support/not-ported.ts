import { RequestError } from 'koa-multiaction'

/** Thrown by a method that is still Java. Delete this file when nothing imports it. */
export class NotPortedError extends RequestError {
  override name = 'NotPortedError'
  /** The text of a 5xx is usually kept from the browser. This one says where to go on. */
  override readonly expose = true

  constructor(method: string, place: string) {
    super(method + ' has not been ported yet. See ' + place + '.', { status: 501, code: 'notPorted' })
  }
}
