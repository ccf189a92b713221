import type { IncomingHttpHeaders } from 'node:http'
import { resultsIn } from '../binding/errors/model-results.js'
import type { DispatcherRequest } from '../http/request/request.js'
import { quote } from '../text/wording.js'
import type { RoundTrip } from './round-trip.js'

/** What a client would get, and what went on behind it. */
export interface TestResponse {
  readonly status: number
  /** Their names are in lower case. */
  readonly headers: IncomingHttpHeaders
  readonly bytes: Buffer
  /** The body, read as UTF-8. */
  readonly text: string
  /** The body, parsed. Reading this throws if it is not JSON. */
  readonly json: unknown
  /** The action that the request reached; `handleRequest` for a controller that has only one. */
  readonly action: string | undefined
  /** The name of the view that was rendered. */
  readonly view: string | undefined
  /** What that view was given; empty if none was rendered. */
  readonly model: Readonly<Record<string, unknown>>
  /** The binding errors. One on the whole command has no `field`. */
  readonly errors: readonly { field?: string; code: string; message: string }[]
  /** The address that the answer redirects to. It is not followed. */
  readonly redirect: string | undefined
  /** An error of the action or its interceptors that no handler took, or else one emitted on the application. */
  readonly error: Error | undefined
}

/** Reads a finished request. */
export function responseOf(
  { status, headers, bytes, ctx, rendered }: RoundTrip,
  emitted: Error | undefined,
): TestResponse {
  const action = ctx?.state['action'] as { name?: string; request?: DispatcherRequest } | undefined
  const binder = action?.request?.binders.bound
  const model = rendered.model ?? {}
  const inModel = resultsIn(model)
  const text = bytes.toString()
  const response = {
    status,
    headers,
    bytes,
    text,
    get json(): unknown {
      return parse(text, status)
    },
    action: action?.name,
    view: rendered.view,
    model,
    errors: (inModel.length > 0 || !binder ? inModel : [binder.result]).flatMap(({ globalErrors, fieldErrors }) => [
      ...globalErrors.map(({ code, message }) => ({ code, message })),
      ...fieldErrors.map(({ field, code, message }) => ({ field, code, message })),
    ]),
    redirect: status >= 300 && status < 400 ? headers.location : undefined,
    error: action?.request?.errors.unhandled ?? emitted,
  }
  // Not enumerable, so that a test runner can print or copy the answer to any request.
  return Object.defineProperty(response, 'json', { enumerable: false })
}

function parse(text: string, status: number): unknown {
  try {
    return JSON.parse(text)
  } catch (cause) {
    throw new TypeError(`The answer (${status}) is not JSON: ${quote(text)}`, { cause })
  }
}
