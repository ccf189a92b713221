import type { Readable } from 'node:stream'

/** An uploaded file. It is removed when the response ends, unless it was moved. */
export interface Upload {
  /** The name that the client gave, without any folders. It is the client's text: do not use it as a path. */
  readonly name: string
  /** The media type that the client claimed. */
  readonly type: string
  /** The size in bytes. */
  readonly size: number
  stream(): Readable
  /** Keeps the file at `path`, creating its folder if need be. */
  moveTo(path: string): Promise<void>
}

/** Parsed data holds no functions, so no request can pass this test with anything but a real upload. */
export function isUpload(value: unknown): value is Upload {
  return typeof (value as Partial<Upload> | null | undefined)?.moveTo === 'function'
}

/** A file that was larger than the server takes. Its bytes were read and dropped. */
export interface OversizedUpload extends Upload {
  /** The size that it exceeded. */
  readonly exceeded: number
}

/** Whether a value is such a file. */
export function isOversized(value: unknown): value is OversizedUpload {
  return isUpload(value) && 'exceeded' in value
}

/** A file that a record has already, as an edit form shows it. */
export interface StoredFile {
  readonly name: string
  /** Where it can be seen. It becomes a link if it is relative, or starts with `http:` or `https:`. */
  readonly url?: string | URL | null | undefined
}
