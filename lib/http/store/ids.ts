import { createHash, randomBytes } from 'node:crypto'

/** An unguessable id that is safe in a cookie, a URL and a key. */
export function newId(): string {
  return randomBytes(24).toString('base64url')
}

/** Whether a client's text could be one of our ids. Nothing else becomes part of a key. */
export function isId(text: string | null | undefined): text is string {
  return typeof text === 'string' && /^[\w-]{32}$/.test(text)
}

/** The SHA-256 of a key in hex, which is fit for the name of a file or a row whatever the key holds. */
export function hashOf(key: string): string {
  return createHash('sha256').update(key).digest('hex')
}
