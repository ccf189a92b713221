/** What has become of the errors of one request. */
export class RequestErrors {
  /** The latest error that a handler was called for. */
  handled: Error | undefined
  /** An error that has been past the handlers, or must not reach them. No outer step offers it to them again. */
  unhandled: Error | undefined
  /** The error that ended the request. */
  failure: Error | undefined

  /** Notes an error as `unhandled`, and gives it back to be thrown. */
  markUnhandled(error: Error): Error {
    return (this.unhandled = error)
  }
}
