/** A mistake in the application's own declarations. It stops the start and names the place and the remedy. */
export class ConfigurationError extends Error {
  override name = 'ConfigurationError'
  readonly status: number = 500
  readonly code: string = 'configuration'
}

/** An error that the dispatcher answers itself, as a problem document or a plain page, when no handler takes it. */
export abstract class StatusError extends Error {
  /** The HTTP status of the answer. */
  readonly status: number
  /** A camelCase word for programs, such as `limitExceeded`. */
  readonly code: string
  /** Koa's mark for a message that the client may read. */
  readonly expose: boolean

  constructor(status: number, code: string, message: string, options?: ErrorOptions) {
    // A client's mistake has no place in our code to point at, and a stack costs more than the rest of the answer.
    const { stackTraceLimit } = Error
    if (status < 500) Reflect.set(Error, 'stackTraceLimit', 0)
    super(message, options)
    Reflect.set(Error, 'stackTraceLimit', stackTraceLimit)
    this.status = status
    this.code = code
    this.expose = status < 500
  }
}

/** A request that cannot be served as it stands: malformed, too large, of the wrong type or from the wrong place. */
export class RequestError extends StatusError {
  override name = 'RequestError'

  constructor(message: string, options: ErrorOptions & { status?: number; code?: string } = {}) {
    super(options.status ?? 400, options.code ?? 'badRequest', message, options)
  }

  /** One of our own, whose message is for programmers. A page in another language has a general one instead. @internal */
  static own(message: string, options: ErrorOptions & { status?: number; code: string }): RequestError {
    return Object.defineProperty(new RequestError(message, options), 'isTechnical', { value: true })
  }
}

/**
 * Bad input that is found late, such as a value that a unique index refuses. It rolls the transaction back, and is then
 * a binding error at `path`, or of the whole form if that is `null`.
 */
export class RejectedValueError extends StatusError {
  override name = 'RejectedValueError'

  constructor(
    readonly path: string | null,
    code: string,
    /** The arguments for the message of `code`, and a message to use if it has none. */
    readonly options: { readonly args?: readonly unknown[]; readonly message?: string } = {},
  ) {
    super(422, code, options.message ?? 'The request has an invalid value.')
  }
}

/** The record has changed since the client read it. Throw it if a write that compares the version finds another. */
export class StaleRecordError extends StatusError {
  override name = 'StaleRecordError'

  constructor(message = 'The record has changed since it was read. Read it again, and repeat the change.') {
    super(412, 'recordChanged', message)
  }
}

/** The resolver named no action, or one that the controller does not declare. */
export class NoSuchActionError extends StatusError {
  override name = 'NoSuchActionError'

  constructor(message = 'No action answers this address.') {
    super(404, 'noSuchAction', message)
  }
}

/** What a URL names does not exist: `load` found no record, or a path variable is not a value of its field. */
export class NotFoundError extends StatusError {
  override name = 'NotFoundError'

  constructor(message = 'There is nothing at this URL.') {
    super(404, 'notFound', message)
  }
}

/** The request needs a user, and has none. No error handler gets it: the dispatcher asks for a login. */
export class LoginRequiredError extends StatusError {
  override name = 'LoginRequiredError'

  constructor() {
    super(401, 'loginRequired', 'This address needs a login.')
  }
}

/** The option `allow` has refused the request. */
export class ForbiddenError extends StatusError {
  override name = 'ForbiddenError'

  constructor(message = 'You are not allowed to do this.') {
    super(403, 'forbidden', message)
  }
}

/** An action or controller needs a session, and the request has none. */
export class SessionRequiredError extends StatusError {
  override name = 'SessionRequiredError'

  constructor(message = 'This address needs a session, and there is none or it has expired.') {
    super(403, 'sessionRequired', message)
  }
}

/** The store of sessions, forms and locks failed or did not answer in time. */
export class StoreError extends StatusError {
  override name = 'StoreError'

  constructor(message: string, options?: ErrorOptions) {
    super(503, 'storeUnavailable', message, options)
  }
}
