import { RequestError } from '../../errors.js'
import { charsetOf, EncodingError } from '../../text/charset.js'
import { quote } from '../../text/wording.js'

/** The refusal of a body that does not follow its own format. */
export function malformed(message: string, cause?: unknown): RequestError {
  return RequestError.own(message, { code: 'malformedBody', cause })
}

/** The end of a request whose client has left. No one sees the response, and nothing is logged. */
export function aborted(): RequestError {
  return RequestError.own('The client went away before the body ended.', { code: 'aborted' })
}

/** The refusal of a kind of body that cannot be read at all. */
export function unsupported(message: string): RequestError {
  return RequestError.own(message, { status: 415, code: 'unsupportedMediaType' })
}

/** The charset that a client named. */
export function knownCharset(label: string): string {
  const charset = charsetOf(label)
  if (charset === undefined) throw unsupported(`The charset ${quote(label)} is not known.`)
  return charset
}

/** Runs a decoding, and refuses the request if the bytes of `subject` are not valid. */
export function decoding(subject: string, decode: () => string): string {
  try {
    return decode()
  } catch (cause) {
    if (!(cause instanceof EncodingError)) throw cause
    throw RequestError.own(`${subject} cannot be read: ${cause.message}`, { code: 'invalidEncoding', cause })
  }
}
