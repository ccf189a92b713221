import { open, writeFile, type FileHandle } from 'node:fs/promises'
import type { IncomingMessage } from 'node:http'
import type { Readable } from 'node:stream'
import { scheduler } from 'node:timers/promises'
import { JsonPart, Undecided, type Pairs } from '../../binding/submission.js'
import { isFile as holdsFiles } from '../../commands/field-definition.js'
import type { Upload } from '../../commands/upload.js'
import libraries from '../../libraries.cjs'
import { RequestError } from '../../errors.js'
import { decode } from '../../text/charset.js'
import { quote } from '../../text/wording.js'
import { essenceOf } from '../accept.js'
import { decoding, knownCharset, malformed, unsupported } from './body-errors.js'
import { feedBody } from './body-stream.js'
import { headerParameters, isJsonType } from './header-parameters.js'
import { JsonParts } from './json-parts.js'
import { limitExceeded, type Limits } from '../limits.js'
import { DrainedFile, UploadedFile, type UploadFolder } from './uploads.js'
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

/** The values of a multipart form. */
export interface MultipartValues {
  readonly pairs: Pair<string | Upload>[]
  /** The same, but with the parts that are a file or text, whichever their field takes. */
  readonly forBinder: Pairs
}

/** The type of an upload that names none. */
export const UNKNOWN_TYPE = 'application/octet-stream'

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
  drains: boolean,
): Promise<MultipartValues> {
  if (!boundary || boundary.length > 200) throw malformed('The multipart Content-Type has no valid boundary.')
  const reader = new PartReader(folder, reading.limits, drains)
  const parts = await reader.read(req, boundary)
  const label = parts.find(
    ({ isFile, disposition }) =>
      !isFile && disposition.includes('_charset_') && headerParameters(disposition).get('name') === '_charset_',
  )
  const named = label?.size ? Buffer.concat(label.chunks).toString('latin1') : undefined
  const charset = reading.declared ?? (named === undefined ? reading.fallback : knownCharset(named))
  const pairs: Pair<string | Upload>[] = []
  const forBinder: Pairs[number][] = []
  const jsonParts = new JsonParts(reading.limits)
  for (const [index, part] of parts.entries()) {
    const { name, parameters } = headerOf(part, index, charset)
    const text = part.isFile ? undefined : textOf(part, name, charset)
    if (!part.isFile && part.size > 0 && mayBeFile(part) && (text === undefined || reader.hasRoomForFile))
      await reader.spool(part)
    const type = essenceOf(part.type) || UNKNOWN_TYPE
    const upload =
      part.isFile && part.size > reading.limits.fileSize
        ? new DrainedFile(fileName(parameters), type, part.size, reading.limits)
        : part.path && new UploadedFile(fileName(parameters), type, part.size, part.path)
    const value = text ?? (upload || undefined)
    if (value === undefined) continue
    pairs.push([name, value])
    const isEither = upload && text !== undefined
    const usual = isEither ? new Undecided(text, (field) => (holdsFiles(field) ? upload : text)) : value
    const data = isJsonType(type) && (await jsonParts.readerOf(name, value))
    forBinder.push([name, data ? new JsonPart(usual, data) : usual])
  }
  return { pairs, forBinder }
}

class PartReader {
  readonly #parts: Part[] = []
  #files = 0
  #fileBytes = 0
  #textBytes = 0
  #allBytes = 0
  #drainedBytes = 0

  constructor(
    private readonly folder: UploadFolder,
    private readonly limits: Limits,
    /** Whether to read on past a file that is too large, so that its form can come back as typed. */
    private readonly drains: boolean,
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
            splitter.write(chunk.subarray(start), () => void scheduler.yield().then(resume))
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

  get hasRoomForFile(): boolean {
    return this.#files < this.limits.files
  }

  /** Writes a part that was read as text to a file. */
  async spool(part: Part): Promise<void> {
    await writeFile(await this.#newPath(part), part.chunks, { flag: 'wx' })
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
        // A part without a file name that is too long for text is a file.
        if (!part.isFile && this.#textBytes + chunk.length > limits.bodySize && mayBeFile(part)) {
          file = await this.#open(part)
          await file.writeFile(Buffer.concat(part.chunks.splice(0)))
          this.#textBytes -= part.size
          this.#fileBytes += part.size
          part.isFile = true
        }
        part.size += chunk.length
        if (part.isFile) {
          this.#fileBytes += chunk.length
          if (part.size > limits.fileSize) await this.#drain(part, chunk.length, file)
          else await (file ??= await this.#open(part)).writeFile(chunk)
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

  /** Drops a chunk of a file that is too large, and with the first such chunk all that was written before. */
  async #drain(part: Part, length: number, file: FileHandle | undefined): Promise<void> {
    const { limits } = this
    const isFirst = part.size - length <= limits.fileSize
    this.#drainedBytes += isFirst ? part.size : length
    if (!this.drains || this.#drainedBytes > limits.drainSize) throw limitExceeded('A file', 'fileSize', limits)
    if (isFirst) await file?.truncate()
  }

  async #open(part: Part): Promise<FileHandle> {
    return open(await this.#newPath(part), 'wx')
  }

  async #newPath(part: Part): Promise<string> {
    if (++this.#files > this.limits.files) throw limitExceeded('The number of files', 'files', this.limits)
    return (part.path = await this.folder.newPath())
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

/** RFC 7578 lets a file go without a name. Clients give text fields a type too, but mostly `text/plain`. */
function mayBeFile({ type }: Part): boolean {
  return !['', 'text/plain'].includes(essenceOf(type))
}

function headerOf(part: Part, index: number, charset: string): { name: string; parameters: Map<string, string> } {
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
  return { name, parameters }
}

/** The text of a part without a file name, or nothing if it can only be a file. */
function textOf(part: Part, name: string, charset: string): string | undefined {
  const own = headerParameters(part.type).get('charset')
  const bytes = Buffer.concat(part.chunks)
  try {
    return decoding(`The parameter ${quote(name)}`, () => decode(bytes, own ? knownCharset(own) : charset))
  } catch (error) {
    if (error instanceof RequestError && mayBeFile(part)) return undefined
    throw error
  }
}

function fileName(parameters: ReadonlyMap<string, string>): string {
  const [, label, encoded] = /^([\w-]+)'[\w-]*'(.*)$/.exec(parameters.get('filename*') ?? '') ?? []
  const bytes = encoded?.replace(/%([\da-f]{2})/gi, (_, hex: string) => String.fromCharCode(parseInt(hex, 16)))
  const name =
    bytes === undefined
      ? unescapeName(parameters.get('filename') ?? '')
      : decoding("A file's name", () => decode(Buffer.from(bytes, 'latin1'), knownCharset(label!)))
  return baseName(name)
}

/** A file's name as the client gave it, without folders and control characters. */
export function baseName(name: string): string {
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
