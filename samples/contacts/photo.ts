import { buffer } from 'node:stream/consumers'
import type { Upload } from 'koa-multiaction'

/** An image whose type was read from its bytes. The name and type that the client claimed are never used. */
export interface Photo {
  type: string
  bytes: Uint8Array
}

/** How each kind of file starts. SVG is left out, since it can hold scripts. */
const SIGNATURES = { 'image/jpeg': /^\xff\xd8\xff/, 'image/png': /^\x89PNG\r\n/, 'image/webp': /^RIFF.{4}WEBP/s }

/** The upload as a photo, unless it is none. */
export async function readPhoto(upload: Upload): Promise<Photo | undefined> {
  const bytes = await buffer(upload.stream())
  const [type] = Object.entries(SIGNATURES).find(([, start]) => start.test(bytes.toString('latin1', 0, 12))) ?? []
  return type ? { type, bytes } : undefined
}
