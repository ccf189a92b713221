import { isUtf8 } from 'node:buffer'
import { copyFile, link, writeFile } from 'node:fs/promises'
import type { Context } from 'koa'
import type { Upload } from '../../commands/upload.js'
import { essenceOf } from '../accept.js'
import { destroyed, leftover } from './host-body.js'
import { baseName, UNKNOWN_TYPE } from './multipart.js'
import { UploadedFile, type UploadFolder } from './uploads.js'
import type { Pair } from './urlencoded.js'

/** A file as multer describes it, or as formidable does for koa-body. */
interface HostFile {
  readonly fieldname?: string
  readonly originalname?: string
  readonly originalFilename?: string | null
  readonly name?: string
  readonly mimetype?: string | null
  readonly type?: string
  readonly size?: number
  readonly buffer?: unknown
  readonly filepath?: string
  readonly path?: string
}

/** The files that a parser in front has taken, as uploads in `folder`. Its own files stay as they are. */
export async function uploadsLeftByHost(ctx: Context, folder: UploadFolder): Promise<Pair<Upload>[]> {
  const files = leftover(ctx, 'files') ?? []
  const byField: [string, unknown][] = Array.isArray(files) ? [['', files]] : Object.entries(files)
  const pairs: Pair<Upload>[] = []
  for (const [field, some] of [...byField, ['', leftover(ctx, 'file') ?? []] as const]) {
    for (const file of [some].flat() as HostFile[]) {
      const upload = await uploadOf(file, folder)
      // An empty file input has no name and no bytes.
      if (upload.name !== '' || upload.size > 0) pairs.push([file.fieldname ?? field, upload])
    }
  }
  return pairs
}

async function uploadOf(file: HostFile, folder: UploadFolder): Promise<Upload> {
  const name = baseName(file.originalname ? asUtf8(file.originalname) : (file.originalFilename ?? file.name ?? ''))
  const type = essenceOf(file.mimetype ?? file.type ?? '') || UNKNOWN_TYPE
  const path = await folder.newPath()
  const Kind = (await copied(file, path)) ? UploadedFile : AbsentFile
  return new Kind(name, type, file.size ?? 0, path)
}

async function copied({ buffer, filepath, path }: HostFile, to: string): Promise<boolean> {
  const from = filepath ?? path
  try {
    if (Buffer.isBuffer(buffer)) await writeFile(to, buffer)
    else if (typeof from === 'string') await link(from, to).catch(() => copyFile(from, to))
    else return false
    return true
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ENOENT') return false
    throw error
  }
}

/** By default multer reads the UTF-8 of a file's name as Latin-1. */
function asUtf8(name: string): string {
  const bytes = Buffer.from(name, 'latin1')
  return !/[^\0-\xff]/.test(name) && isUtf8(bytes) ? bytes.toString() : name
}

/** A file that the parser has sent elsewhere, such as to a cloud's storage. Only an action that wants its bytes fails. */
class AbsentFile extends UploadedFile {
  override stream(): never {
    throw destroyed('took an upload, and left it neither in memory nor on this disk', 'Put it behind the dispatcher.')
  }

  override async moveTo(): Promise<void> {
    this.stream()
  }
}
