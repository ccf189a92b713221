import { mkdir, readdir, rm, stat, utimes } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { dirname, join } from 'node:path'
import type { BindingResult } from '../../binding/binding-result.js'
import { isFile } from '../../commands/field-definition.js'
import type { FieldPath } from '../../commands/field-path.js'
import { fieldFinder, planOf } from '../../commands/plan.js'
import { afterResponse, UploadedFile } from '../../http/body/uploads.js'
import type { DispatcherRequest } from '../../http/request/request.js'
import { newId } from '../../http/store/ids.js'
import { isInKeptFolder, isSwept, keptFormFolder, removeKeptFolder, sweepRegularly } from '../../http/upload-folders.js'

/** An upload, and where it stands in a command. */
interface HeldUpload {
  readonly path: FieldPath
  readonly file: UploadedFile
}

const fileFields = fieldFinder(isFile)

/** The files of one kept form, which wait in a folder of their own until the form ends or expires. */
export class KeptUploads {
  readonly #request: DispatcherRequest
  readonly #owner: string
  readonly #parent: string
  readonly #folder: string

  constructor(request: DispatcherRequest, owner: string, formId: string) {
    const { uploadFolder = tmpdir(), sessions } = request.config
    this.#request = request
    this.#owner = owner
    this.#parent = uploadFolder
    this.#folder = keptFormFolder(uploadFolder, owner, formId, sessions.idleSeconds)
  }

  /** Whether any form of the dispatcher may have files. If not, there is no need to look on disk. */
  static areInUse({ config }: DispatcherRequest): boolean {
    return isSwept(config.uploadFolder ?? tmpdir())
  }

  /**
   * Moves the command's new uploads into the form's folder. One that has an error stays behind, unless `evenRejected`.
   * One for which the visitor has no room left gets an error, and the result is then `false`.
   */
  async keep(result: BindingResult, evenRejected = false): Promise<boolean> {
    const rejected = result.rejectedPlaces()
    const isRejected = ({ path }: HeldUpload): boolean =>
      Boolean(rejected?.has(path.name) || (path.parent!.field.item && rejected?.has(path.parent!.name)))
    const held = uploadsIn(result.target)
    const arriving = held.filter((one) => this.#isArriving(one.file) && (evenRejected || !isRejected(one)))
    if (arriving.length === 0) return true

    const { config, store } = this.#request
    sweepRegularly(this.#parent, config.sessions.idleSeconds)
    return store.lock(`uploads:${this.#owner}`, async () => {
      const sizes = await this.#sizesInUse(held)
      let hasRoom = true
      for (const { path, file } of arriving) {
        const total = sizes.reduce((sum, size) => sum + size, file.size)
        if (sizes.length >= config.limits.keptFiles || total > config.limits.keptSize) {
          result.add({ code: 'keptFilesFull', path, isBuiltIn: true })
          hasRoom = false
          continue
        }
        sizes.push(file.size)
        await mkdir(this.#parent, { recursive: true })
        await mkdir(this.#folder, { recursive: true, mode: 0o700 })
        await file.moveTo(join(this.#folder, newId()))
      }
      return hasRoom
    })
  }

  /** Call it when the form has been stored. It removes the files that were replaced, and renews the life of the rest. */
  async retain(held: readonly UploadedFile[]): Promise<void> {
    const wanted = new Set(held.map((file) => file.keptAt))
    const files = await filesIn(this.#folder)
    for (const file of files) if (!wanted.has(file)) await rm(file, { force: true })
    if (files.length > 0) await this.renew()
  }

  /** Keeps the files from being swept for another `idleSeconds`. */
  async renew(): Promise<void> {
    await utimes(this.#folder, new Date(), new Date()).catch(() => undefined)
  }

  /** Removes the files when the response has been sent, since that may be one of them. */
  removeAfterResponse(): void {
    const { ctx } = this.#request
    afterResponse(ctx, () => void removeKeptFolder(this.#folder).catch((error) => ctx.app.emit('error', error, ctx)))
  }

  /** A file that came with this request, or that belongs to the form which this one replaces. */
  #isArriving({ keptAt }: UploadedFile): boolean {
    return keptAt === undefined || (isInKeptFolder(keptAt) && dirname(keptAt) !== this.#folder)
  }

  /** The sizes of the visitor's kept files, but for those that this form has just replaced. */
  async #sizesInUse(held: readonly HeldUpload[]): Promise<number[]> {
    const own = held.flatMap(({ file }) => (file.keptAt && dirname(file.keptAt) === this.#folder ? file.size : []))
    const folders = (await filesIn(dirname(this.#folder))).filter((folder) => folder !== this.#folder)
    const others = (await Promise.all(folders.map(filesIn))).flat()
    return [...own, ...(await Promise.all(others.map(async (file) => (await sizeOf(file)) ?? 0)))]
  }
}

/** Gives an error to each field whose kept file is no longer on disk. The form is then stored without that file. */
export async function rejectLostUploads(result: BindingResult): Promise<void> {
  for (const { path, file } of uploadsIn(result.target)) {
    const { keptAt } = file
    if (keptAt === undefined || !isInKeptFolder(keptAt) || (await sizeOf(keptAt)) !== undefined) continue
    file.release()
    result.add({ code: 'fileGone', path, isBuiltIn: true })
  }
}

/** Gives a new command those fields of a stored one that hold uploads, since no browser sends a file a second time. */
export function carryUploads<T extends object>(stored: T, command: T): T {
  for (const { path } of uploadsIn(stored)) {
    const { key } = path.steps[0]!
    Reflect.set(command, key, Reflect.get(stored, key))
  }
  return command
}

/** Every upload in a command. */
export function uploadsIn(command: object): HeldUpload[] {
  const found: HeldUpload[] = []
  const seen = new Set<unknown>()
  const visit = (parent: FieldPath, holder: unknown): void => {
    if (seen.has(holder)) return
    seen.add(holder)
    for (const [path, value] of parent.entriesOf(holder)) {
      if (value instanceof UploadedFile) found.push({ path, file: value })
      else if (!path.field.scalar) visit(path, value)
    }
  }
  if (takesUploads(command.constructor)) visit(planOf(command.constructor).root, command)
  return found
}

/** Whether a command class has a file field at any depth. */
export function takesUploads(type: object): boolean {
  return fileFields(type).length > 0
}

async function filesIn(folder: string): Promise<string[]> {
  return (await readdir(folder).catch(() => [])).map((name) => join(folder, name))
}

async function sizeOf(file: string): Promise<number | undefined> {
  return (await stat(file).catch(() => undefined))?.size
}
