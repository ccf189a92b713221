import { createHash } from 'node:crypto'
import { isRecord } from '../../binding/data-walk.js'
import { isId } from '../../http/store/ids.js'

/** The hidden field that `f.state()` prints for `version` and `once`. */
export const STATE_FIELD = '_form-state'

/** What that field holds. It comes from the client, so it may decide only what happens to that client's own request. */
export interface FormState {
  /** The key of `once`. */
  readonly key?: string
  /** A digest of the version of the record that the form showed. */
  readonly version?: string
  /** The fingerprints of the values that it showed. */
  readonly baseline?: string
  /** A digest of the key of the user to whom it was shown. It is empty if there was none. */
  readonly user?: string
  /** The id of the kept form that holds its uploads. */
  readonly form?: string
  /** The paths of those uploads, one on each line. */
  readonly files?: string
}

/** The state as the field's value: its JSON in base64url, a dot, and a checksum. */
export function printState(state: FormState): string {
  const text = Buffer.from(JSON.stringify(state)).toString('base64url')
  return `${text}.${shortDigest(text)}`
}

/** The state that a field's value holds. A damaged one counts as missing. The browser script may have added a new key. */
export function parseState(value: string | null): FormState | undefined {
  const [text = '', checksum, renewed] = value?.split('.') ?? []
  if (checksum !== shortDigest(text)) return undefined
  try {
    const state: unknown = JSON.parse(Buffer.from(text, 'base64url').toString())
    if (!isRecord(state) || !Object.values(state).every((part) => typeof part === 'string')) return undefined
    return 'key' in state && isId(renewed) ? { ...state, key: renewed } : state
  } catch {
    return undefined
  }
}

/** 72 bits of a text's SHA-256. */
export function shortDigest(text: string): string {
  return createHash('sha256').update(text).digest('base64url').slice(0, 12)
}
