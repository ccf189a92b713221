import { mkdir, readdir, rm, stat, utimes } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { dirname, join } from 'node:path'
import type { BindingResult } from '../../binding/binding-result.js'
import { faultyLists, sourceFiles } from '../../commands/csv-rows.js'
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

/** The owner of the files of clients that have yet to come back with a session. Each of their requests could start a new one. */
const NEWCOMERS = 'newcomers'
/** How many visitors' allowances they share. */
const NEWCOMERS_SHARE = 4

/** The files of one kept form, which wait in a folder of their own until the form ends or expires. */
export class KeptUploads {
  readonly #request: DispatcherRequest
  readonly #owner: string
  readonly #parent: string
  /** Where this request puts files. */
  readonly #folder: string
  /** Where the form may have files: below its visitor, and below the newcomers from its first request. */
  readonly #folders: readonly string[]

  constructor(request: DispatcherRequest, owner: string, formId: string) {
    const { uploadFolder = tmpdir(), sessions } = request.config
    const folderOf = (name: string): string => keptFormFolder(uploadFolder, name, formId, sessions.idleSeconds)
    this.#request = request
    this.#owner = request.store.isReturningClient ? owner : NEWCOMERS
    this.#parent = uploadFolder
    this.#folder = folderOf(this.#owner)
    this.#folders = [folderOf(owner), folderOf(NEWCOMERS)]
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
    // A file that would replace another person's is sound, and the next save stores it.
    const rejected = result.rejectedPlaces('changedMeanwhile')
    const isRejected = ({ path }: HeldUpload): boolean =>
      Boolean(rejected?.has(path.name) || (path.parent!.field.item && rejected?.has(path.parent!.name)))
    const held = uploadsIn(result.target)
    const arriving = held.filter((one) => this.#isArriving(one.file) && (evenRejected || !isRejected(one)))
    if (arriving.length === 0) return true

    const { config, store } = this.#request
    sweepRegularly(this.#parent, config.sessions.idleSeconds)
    return store.lock(`uploads:${this.#owner}`, async () => {
      const others = await this.#sizesOfOtherForms()
      const share = this.#owner === NEWCOMERS ? NEWCOMERS_SHARE : 1
      const { keptFiles, keptSize } = config.limits
      const own = this.#ownSizes(held)
      let hasRoom = true
      for (const { path, file } of arriving) {
        const exceeds = (sizes: number[], times: number): boolean =>
          sizes.length >= keptFiles * times || sizes.reduce((sum, size) => sum + size, file.size) > keptSize * times
        if (exceeds(own, 1) || exceeds([...own, ...others], share)) {
          result.add({ code: 'keptFilesFull', path, isBuiltIn: true })
          hasRoom = false
          continue
        }
        own.push(file.size)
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
    const files = (await Promise.all(this.#folders.map(filesIn))).flat()
    for (const file of files) if (!wanted.has(file)) await rm(file, { force: true })
    if (files.length > 0) await this.renew()
  }

  /** Keeps the files from being swept for another `idleSeconds`. */
  async renew(): Promise<void> {
    for (const folder of this.#folders) await utimes(folder, new Date(), new Date()).catch(() => undefined)
  }

  /** Removes the files when the response has been sent, since that may be one of them. */
  removeAfterResponse(): void {
    const { ctx } = this.#request
    const remove = (): Promise<unknown> => Promise.all(this.#folders.map(removeKeptFolder))
    afterResponse(ctx, () => void remove().catch((error) => ctx.app.emit('error', error, ctx)))
  }

  /** A file that came with this request, or that belongs to the form which this one replaces. */
  #isArriving({ keptAt }: UploadedFile): boolean {
    return keptAt === undefined || (isInKeptFolder(keptAt) && !this.#folders.includes(dirname(keptAt)))
  }

  /** The sizes of the files that this form has kept, and has not just replaced. */
  #ownSizes(held: readonly HeldUpload[]): number[] {
    return held.flatMap(({ file }) => (file.keptAt && this.#folders.includes(dirname(file.keptAt)) ? file.size : []))
  }

  async #sizesOfOtherForms(): Promise<number[]> {
    const folders = (await filesIn(dirname(this.#folder))).filter((folder) => folder !== this.#folder)
    const files = (await Promise.all(folders.map(filesIn))).flat()
    return Promise.all(files.map(async (file) => (await sizeOf(file)) ?? 0))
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
      const isRead = path.field.csv && Array.isArray(value) && !faultyLists.has(value)
      const file = isRead ? sourceFiles.get(value) : value
      if (file instanceof UploadedFile) found.push({ path, file })
      else if (!path.field.scalar && !path.field.csv) visit(path, value)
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
