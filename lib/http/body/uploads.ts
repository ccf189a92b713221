import { constants, createReadStream } from 'node:fs'
import { copyFile, mkdir, mkdtemp, rename, rm } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { dirname, join, resolve } from 'node:path'
import { finished, type Readable } from 'node:stream'
import type { Context } from 'koa'
import type { OversizedUpload, Upload } from '../../commands/upload.js'
import { limitExceeded, type Limits } from '../limits.js'
import { isInKeptFolder, requestFolderPrefix, sweepRegularly } from '../upload-folders.js'

/** A private folder for one request's files, made when the first one arrives. */
export class UploadFolder {
  #path: Promise<string> | undefined
  #count = 0

  /** `parent` is the dispatcher's `uploads.folder`, if it has one. */
  constructor(private readonly parent?: string) {}

  /** A new path in the folder. Nothing that the client sent is part of it. */
  async newPath(): Promise<string> {
    return join(await (this.#path ??= this.#create()), String(this.#count++))
  }

  /** Removes the files once the response has been sent, or never can be. */
  removeAfter(ctx: Context, onError: (error: unknown) => void): void {
    afterResponse(ctx, () => void this.remove().catch(onError))
  }

  /** Removes whatever was not moved. */
  async remove(): Promise<void> {
    const path = await this.#path?.catch(() => undefined)
    if (path !== undefined) await rm(path, { recursive: true, force: true })
  }

  async #create(): Promise<string> {
    const parent = this.parent ?? tmpdir()
    sweepRegularly(parent)
    await mkdir(parent, { recursive: true })
    return mkdtemp(join(parent, requestFolderPrefix()))
  }
}

/** Calls `done` once the response has been sent, or never can be. */
export function afterResponse({ req: { socket }, res }: Context, done: () => void): void {
  const finish = (): void => {
    socket.off('close', finish)
    done()
  }
  finished(res, finish)
  // A response that waits behind another in a pipeline has no socket yet, and Node does not tell it if that closes.
  if (res.socket) return
  if (socket.destroyed) finish()
  else socket.setMaxListeners(0).once('close', finish)
}

/** An upload on disk. */
export class UploadedFile implements Upload {
  #path: string
  #isKept: boolean

  constructor(
    readonly name: string,
    readonly type: string,
    readonly size: number,
    path: string,
    isKept = false,
  ) {
    this.#path = path
    this.#isKept = isKept
  }

  /** Whether the file outlives the request, because a form keeps it or the application has moved it. */
  get isKept(): boolean {
    return this.#isKept
  }

  /** Where the file is, if it outlives the request. */
  get keptAt(): string | undefined {
    return this.#isKept ? this.#path : undefined
  }

  /** Notes that the kept file is gone, so that it is not stored again. */
  release(): void {
    this.#isKept = false
  }

  stream(): Readable {
    return createReadStream(this.#path)
  }

  /** A form's own file is copied, so that the form still has it if its submit fails after this call. */
  async moveTo(path: string): Promise<void> {
    const destination = resolve(path)
    await mkdir(dirname(destination), { recursive: true })
    if (this.#isKept && isInKeptFolder(this.#path)) await copyFile(this.#path, destination, constants.COPYFILE_FICLONE)
    else await moveFile(this.#path, destination)
    this.#path = destination
    this.#isKept = true
  }
}

/** A browser's file past the limit `fileSize`. Binding makes it a field error, and whoever wants its bytes gets the 413. */
export class DrainedFile implements OversizedUpload {
  readonly exceeded: number
  readonly #limits: Limits

  constructor(
    readonly name: string,
    readonly type: string,
    readonly size: number,
    limits: Limits,
  ) {
    this.exceeded = limits.fileSize
    this.#limits = limits
  }

  stream(): never {
    throw limitExceeded('A file', 'fileSize', this.#limits)
  }

  async moveTo(): Promise<void> {
    this.stream()
  }
}

async function moveFile(from: string, to: string): Promise<void> {
  try {
    await rename(from, to)
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'EXDEV') throw error
    await copyFile(from, to)
    await rm(from)
  }
}
