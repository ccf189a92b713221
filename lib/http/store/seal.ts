import { createCipheriv, createDecipheriv, hkdfSync, randomBytes } from 'node:crypto'
import { commandTypesNamed, fieldFinder } from '../../commands/plan.js'

/** Koa's `app.keys`: a list whose first key signs and whose others still verify, or a Keygrip that hides that list. */
export type ApplicationKeys = readonly (string | Uint8Array)[] | { sign(data: string): string } | undefined

/*
 * A sealed text is base64url of a random salt, the AES-256-GCM tag, and the ciphertext. The cipher's key and nonce are
 * derived from an application's key and the salt with HKDF-SHA-256. The record's own key is authenticated with it, so a
 * sealed record opens in no other place.
 */
const PURPOSE = 'koa-multiaction sealed record'
const SALT = 16
const TAG = 16

const warned = new WeakSet<object>()
const secretFieldsOf = fieldFinder((field) => field.secret)

/** `text`, encrypted with the first of the application's keys, or nothing if it has none. */
export function seal(text: string, place: string, keys: ApplicationKeys): string | undefined {
  const [secret] = secretsIn(keys)
  if (secret === undefined) return undefined
  const salt = randomBytes(SALT)
  const cipher = createCipheriv('aes-256-gcm', ...keyAndNonce(secret, salt)).setAAD(Buffer.from(place))
  const encrypted = [cipher.update(text, 'utf8'), cipher.final()]
  return Buffer.concat([salt, cipher.getAuthTag(), ...encrypted]).toString('base64url')
}

/** The text that was sealed for `place`, if one of the keys opens it. */
export function unseal(sealed: string, place: string, keys: ApplicationKeys): string | undefined {
  const bytes = Buffer.from(sealed, 'base64url')
  for (const secret of secretsIn(keys)) {
    try {
      const decipher = createDecipheriv('aes-256-gcm', ...keyAndNonce(secret, bytes.subarray(0, SALT)), {
        authTagLength: TAG,
      })
      decipher.setAAD(Buffer.from(place)).setAuthTag(bytes.subarray(SALT, SALT + TAG))
      return Buffer.concat([decipher.update(bytes.subarray(SALT + TAG)), decipher.final()]).toString()
    } catch {
      // It was sealed with another key, or has been changed.
    }
  }
  return undefined
}

/** Whether the JSON of a record holds a stored command whose class declares a secret, at any depth. */
export function holdsSecretField(json: string): boolean {
  const names = new Set(Array.from(json.matchAll(/\["command","([^"]*)"/g), ([, name]) => name!))
  return [...names].flatMap(commandTypesNamed).some((type) => secretFieldsOf(type).length > 0)
}

/** Says once for an application that its `keys` hold something that is no key, as a variable that is not set gives. */
export function warnOfUnusableKeys(app: { readonly keys?: unknown }): void {
  const keys = app.keys as ApplicationKeys
  const usable = secretsIn(keys).length
  if (keys === undefined || warned.has(app) || usable >= (Array.isArray(keys) ? keys.length || 1 : 1)) return
  warned.add(app)
  const effect =
    usable === 0
      ? 'has no usable key, so the secret fields of a form were stored as plain text'
      : 'has an entry that is no key, and is passed over when a form is encrypted'
  process.emitWarning(
    `app.keys ${effect}. It must be a list of strings that are not empty. Is an environment variable not set?`,
    'ConfigurationWarning',
  )
}

function secretsIn(keys: ApplicationKeys): readonly (string | Uint8Array)[] {
  if (typeof keys !== 'object' || keys === null) return []
  if ('sign' in keys) return [keys.sign(PURPOSE)]
  return Array.isArray(keys) ? keys.filter(isKey) : []
}

function isKey(key: unknown): key is string | Uint8Array {
  return (typeof key === 'string' || key instanceof Uint8Array) && key.length > 0
}

function keyAndNonce(secret: string | Uint8Array, salt: Uint8Array): [key: Buffer, nonce: Buffer] {
  const derived = Buffer.from(hkdfSync('sha256', secret, salt, PURPOSE, 44))
  return [derived.subarray(0, 32), derived.subarray(32)]
}
