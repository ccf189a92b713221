import { createHash } from 'node:crypto'
import type { VersionOptions } from '../../actions/action-options.js'
import type { Action } from '../../actions/definition.js'
import { ConfigurationError } from '../../errors.js'
import { encodeComponent } from '../../http/paths.js'
import { newId } from '../../http/store/ids.js'
import { quote } from '../../text/wording.js'

/** What the option `version` comes to for one action. */
export interface Versioning {
  readonly versionOf: ((record: unknown) => string) | undefined
  readonly requireVersion: boolean
  readonly demandsVersion: boolean
}

/** A controller's `version` holds for its actions with `load`, and is demanded of the forms of those that bind a command. */
export function versioningOf(place: string, action: Action, shared: VersionOptions): Versioning {
  const version = action.load && (action.version ?? shared.version)
  if (
    !version &&
    (action.requireVersion || (shared.requireVersion && action.load && action.requireVersion !== false))
  ) {
    throw new ConfigurationError(`${place}: requireVersion needs the options version and load.`)
  }
  return {
    versionOf: version ? (record) => versionText(place, version, record) : undefined,
    requireVersion: action.requireVersion ?? shared.requireVersion ?? false,
    demandsVersion: Boolean(version && (action.version ?? action.command)),
  }
}

/** The version of something that may not be a record of the action's. */
export function versionIfAny({ versionOf }: Pick<Versioning, 'versionOf'>, candidate: unknown): string | undefined {
  try {
    return typeof candidate === 'object' && candidate !== null ? versionOf!(candidate) : undefined
  } catch {
    return undefined
  }
}

function versionText(place: string, version: NonNullable<VersionOptions['version']>, record: unknown): string {
  const value: unknown = typeof version === 'string' ? Reflect.get(Object(record), version) : version(record as never)
  if (value instanceof Date && !Number.isNaN(value.getTime())) return String(value.getTime())
  if (value instanceof Uint8Array) return Buffer.from(value).toString('hex')
  if (typeof value === 'string' || typeof value === 'bigint' || Number.isFinite(value)) return String(value as string)
  const source = typeof version === 'string' ? `the record's ${quote(version)}` : 'what its function gave'
  throw new ConfigurationError(
    `${place}: a version is a number, a text, a date or bytes, and ${source} is none of them.`,
  )
}

/** An entity tag of two parts: the record's version, and a digest of the body. */
export function entityTag(version: string, body: unknown): string {
  const isKnown = typeof body === 'string' || Buffer.isBuffer(body)
  return `"${inTag(version)}.${isKnown ? createHash('sha1').update(body).digest('base64url').slice(0, 16) : newId()}"`
}

/** Whether `If-Match` names a version. A proxy may have made the tag weak or added `-gzip`, and neither touches that part. */
export function namesVersion(header: string, version: string): boolean {
  const tags = header.split(',').map((tag) => tag.trim().replace(/^(?:W\/)?"(.*)"$/, '$1'))
  return header.trim() === '*' || tags.some((tag) => tag.split('.', 1)[0] === inTag(version))
}

function inTag(version: string): string {
  return encodeComponent(version).replaceAll('.', '%2E').replaceAll('*', '%2A')
}
