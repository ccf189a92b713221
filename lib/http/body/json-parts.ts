import { buffer } from 'node:stream/consumers'
import type { Upload } from '../../commands/upload.js'
import { RequestError } from '../../errors.js'
import { decodeDocument } from '../../text/charset.js'
import { quote } from '../../text/wording.js'
import { limitExceeded, type Limits } from '../limits.js'
import { decoding, malformed } from './body-errors.js'
import { parseJson } from './json-body.js'
import { refuseRepeatedKeys } from './repeated-keys.js'

/** The parts of one multipart body that have the type of JSON. Together they have the limits of one JSON body. */
export class JsonParts {
  #bytes = 0
  #values = 0

  constructor(private readonly limits: Limits) {}

  /**
   * What parses a part, if that starts as an object or an array does. It is called only for a field that takes such data,
   * so an uploaded `.json` file may hold anything. A browser sends a `Blob` as a file.
   */
  async readerOf(name: string, content: string | Upload): Promise<(() => unknown) | undefined> {
    const { limits } = this
    const size = typeof content === 'string' ? content.length : content.size
    if (this.#bytes + size > limits.bodySize) return undefined
    this.#bytes += size
    const bytes = typeof content === 'string' ? Buffer.from(content) : await buffer(content.stream())
    if (!/^[\s\0\xbb\xbf\xef\xfe\xff]*[[{]/.test(bytes.toString('latin1'))) return undefined
    let data: unknown
    return () => (data ??= this.#parse(name, bytes))
  }

  #parse(name: string, bytes: Buffer): unknown {
    const { limits } = this
    try {
      const text = decoding('The JSON', () => decodeDocument(bytes, undefined))
      const { data, exact, values } = parseJson(text, limits)
      refuseRepeatedKeys(text, data)
      this.#values += values
      if (this.#values > limits.parameters) throw limitExceeded('The number of values', 'parameters', limits)
      return exact
    } catch (error) {
      const isMalformed = error instanceof RequestError && error.code === 'malformedBody'
      throw isMalformed ? malformed(`The part ${quote(name)} cannot be read. ${error.message}`) : error
    }
  }
}
