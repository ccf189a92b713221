import { createReadStream } from 'node:fs'
import { copyFile, mkdir, mkdtemp, rename, rm } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { dirname, join, resolve } from 'node:path'
import { finished, type Readable } from 'node:stream'
import type { Context } from 'koa'
import type { Upload } from '../../commands/upload.js'

/** A private folder for one request's files, made when the first one arrives. */
export class UploadFolder {
  #path: Promise<string> | undefined
  #count = 0

  /** A new path in the folder. Nothing that the client sent is part of it. */
  async newPath(): Promise<string> {
    return join(await (this.#path ??= mkdtemp(join(tmpdir(), 'multiaction-'))), String(this.#count++))
  }

  /** Removes the files once the answer has been sent, or never can be. */
  removeAfter({ req: { socket }, res }: Context, onError: (error: unknown) => void): void {
    const remove = (): void => {
      socket.off('close', remove)
      this.remove().catch(onError)
    }
    finished(res, remove)
    // An answer that waits behind another in a pipeline has no socket yet, and Node does not tell it if that closes.
    if (res.socket) return
    if (socket.destroyed) remove()
    else socket.setMaxListeners(0).once('close', remove)
  }

  /** Removes whatever was not moved. */
  async remove(): Promise<void> {
    const path = await this.#path?.catch(() => undefined)
    if (path !== undefined) await rm(path, { recursive: true, force: true })
  }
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

  /** Where the file is, if it outlives the request. */
  get keptAt(): string | undefined {
    return this.#isKept ? this.#path : undefined
  }

  stream(): Readable {
    return createReadStream(this.#path)
  }

  async moveTo(path: string): Promise<void> {
    const destination = resolve(path)
    await mkdir(dirname(destination), { recursive: true })
    try {
      await rename(this.#path, destination)
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'EXDEV') throw error
      await copyFile(this.#path, destination)
      await rm(this.#path)
    }
    this.#path = destination
    this.#isKept = true
  }
}
