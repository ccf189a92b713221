import { open, type FileHandle } from 'node:fs/promises'
import type { IncomingMessage } from 'node:http'
import type { Readable } from 'node:stream'
import type { Upload } from '../../commands/upload.js'
import libraries from '../../libraries.cjs'
import { decode } from '../../text/charset.js'
import { quote } from '../../text/wording.js'
import { essenceOf } from '../accept.js'
import { decoding, knownCharset, malformed, unsupported } from './body-errors.js'
import { feedBody } from './body-stream.js'
import { headerParameters } from './header-parameters.js'
import { limitExceeded, type Limits } from '../limits.js'
import { UploadedFile, type UploadFolder } from './uploads.js'
import type { FormReading, Pair } from './urlencoded.js'

/** A part as it arrived. Its text is decoded last, since `_charset_` may come after it. */
interface Part {
  disposition: string
  type: string
  isFile: boolean
  /** The `Content-Transfer-Encoding`, which RFC 7578 retired. */
  transfer: string
  readonly chunks: Buffer[]
  size: number
  path?: string
}

/** Bytes that have been read but not yet counted as a file's, while they wait in the streams' buffers. */
const IN_FLIGHT = 1024 ** 2

/**
 * Reads a multipart form, with its files streamed into `folder`. It uses busboy's splitter alone, because the layer
 * above it garbles text in a legacy charset and skips malformed parts in silence.
 */
export async function readMultipart(
  req: IncomingMessage,
  boundary: string | undefined,
  folder: UploadFolder,
  reading: FormReading,
): Promise<Pair<string | Upload>[]> {
  if (!boundary || boundary.length > 200) throw malformed('The multipart Content-Type has no valid boundary.')
  const parts = await new PartReader(folder, reading.limits).read(req, boundary)
  const label = parts.find(
    ({ isFile, disposition }) =>
      !isFile && disposition.includes('_charset_') && headerParameters(disposition).get('name') === '_charset_',
  )
  const named = label?.size ? Buffer.concat(label.chunks).toString('latin1') : undefined
  const charset = reading.declared ?? (named === undefined ? reading.fallback : knownCharset(named))
  return parts.flatMap((part, index) => pairOf(part, index, charset))
}

class PartReader {
  readonly #parts: Part[] = []
  #files = 0
  #fileBytes = 0
  #textBytes = 0
  #allBytes = 0

  constructor(
    private readonly folder: UploadFolder,
    private readonly limits: Limits,
  ) {}

  async read(req: IncomingMessage, boundary: string): Promise<Part[]> {
    const { limits } = this
    const splitter = new (libraries.busboy().Dicer)({ boundary })
    const streams = new Set<Readable>()
    const storing: Promise<void>[] = []
    let stopFeeding: (() => void) | undefined
    try {
      await new Promise<void>((resolve, reject) => {
        splitter.on('error', (cause) => reject(malformed(unfinished(this.#parts.length, boundary), cause)))
        splitter.on('finish', () => void Promise.all(storing).then(() => resolve(), reject))
        splitter.on('part', (stream) => {
          stream.on('error', () => undefined)
          if (this.#parts.length >= limits.parameters)
            return reject(limitExceeded('The number of values', 'parameters', limits))
          streams.add(stream)
          storing.push(this.#store(stream).then(() => void streams.delete(stream), reject))
        })
        stopFeeding = feedBody(req, limits, {
          write: (chunk, resume) => {
            // With a byte-order mark before it, the first part would be skipped as a preamble.
            const start = this.#allBytes === 0 && chunk.toString('latin1', 0, 3) === '\xef\xbb\xbf' ? 3 : 0
            this.#allBytes += chunk.length
            if (this.#allBytes - this.#fileBytes > limits.bodySize + IN_FLIGHT)
              throw limitExceeded('The body', 'bodySize', limits)
            splitter.write(chunk.subarray(start), () => setImmediate(resume))
            return false
          },
          end: () => splitter.end(),
          fail: reject,
        })
      })
      return this.#parts
    } finally {
      stopFeeding?.()
      for (const stream of streams) stream.destroy()
      await Promise.all(storing)
    }
  }

  async #store(stream: Readable): Promise<void> {
    const { limits } = this
    const part: Part = { disposition: '', type: '', isFile: false, transfer: '', chunks: [], size: 0 }
    this.#parts.push(part)
    stream.on('header', (header: Record<string, string[] | undefined>) => {
      part.disposition = header['content-disposition']?.[0] ?? ''
      part.type = header['content-type']?.[0] ?? ''
      part.transfer = header['content-transfer-encoding']?.[0]?.trim() ?? ''
      part.isFile = fileParameter(part) !== undefined
      this.#textBytes += part.disposition.length + part.type.length
    })
    let file: FileHandle | undefined
    try {
      for await (const chunk of stream as AsyncIterable<Buffer>) {
        part.size += chunk.length
        if (part.isFile) {
          if (part.size > limits.fileSize) throw limitExceeded('A file', 'fileSize', limits)
          this.#fileBytes += chunk.length
          await (file ??= await this.#open(part)).writeFile(chunk)
        } else {
          // A copy, because the splitter reuses its buffer and a slice would keep a file's chunk alive.
          part.chunks.push(Buffer.from(chunk))
          this.#textBytes += chunk.length
        }
        if (this.#textBytes > limits.bodySize) throw limitExceeded('The body', 'bodySize', limits)
      }
      // An empty file input has no name and no bytes. An empty file has a name.
      if (!file && fileParameter(part)) file = await this.#open(part)
    } finally {
      await file?.close()
    }
  }

  async #open(part: Part): Promise<FileHandle> {
    if (++this.#files > this.limits.files) throw limitExceeded('The number of files', 'files', this.limits)
    part.path = await this.folder.newPath()
    return open(part.path, 'wx')
  }
}

function unfinished(parts: number, boundary: string): string {
  const place = parts === 0 ? 'before its first part' : `in part ${parts}`
  return `The multipart body ends ${place}. The boundary ${quote(boundary)} must follow, and lines must end in CRLF.`
}

/** The name of a part's file as it was written, if the part is one. */
function fileParameter({ disposition }: Part): string | undefined {
  const parameters = /filename/i.test(disposition) ? headerParameters(disposition) : undefined
  return parameters?.get('filename*') ?? parameters?.get('filename')
}

function pairOf(part: Part, index: number, charset: string): Pair<string | Upload>[] {
  const header = decoding(`The header of part ${index + 1}`, () =>
    decode(Buffer.from(part.disposition, 'latin1'), charset),
  )
  const parameters = headerParameters(header)
  const written = parameters.get('name')
  if (written === undefined)
    throw malformed(
      `Part ${index + 1} of the multipart body has no Content-Disposition with a name on a line of its own.`,
    )
  const name = unescapeName(written)
  if (!/^(?:|7bit|8bit|binary)$/i.test(part.transfer)) {
    throw unsupported(`The parameter ${quote(name)} is encoded as ${quote(part.transfer)}. Send its bytes as they are.`)
  }
  if (part.isFile) {
    const type = essenceOf(part.type) || 'application/octet-stream'
    return part.path === undefined ? [] : [[name, new UploadedFile(fileName(parameters), type, part.size, part.path)]]
  }
  const own = headerParameters(part.type).get('charset')
  const bytes = Buffer.concat(part.chunks)
  return [[name, decoding(`The parameter ${quote(name)}`, () => decode(bytes, own ? knownCharset(own) : charset))]]
}

function fileName(parameters: ReadonlyMap<string, string>): string {
  const [, label, encoded] = /^([\w-]+)'[\w-]*'(.*)$/.exec(parameters.get('filename*') ?? '') ?? []
  const bytes = encoded?.replace(/%([\da-f]{2})/gi, (_, hex: string) => String.fromCharCode(parseInt(hex, 16)))
  const name =
    bytes === undefined
      ? unescapeName(parameters.get('filename') ?? '')
      : decoding("A file's name", () => decode(Buffer.from(bytes, 'latin1'), knownCharset(label!)))
  const base = name
    .split(/[/\\]/)
    .at(-1)!
    .replace(/\p{Cc}/gu, '')
  return base === '.' || base === '..' ? '' : base
}

/** Browsers write these three characters as escapes, and no others. */
function unescapeName(name: string): string {
  return name.replace(/%(?:22|0D|0A)/g, decodeURIComponent)
}
