import type { Field } from '../command.js'
import { plainData } from '../values/plain-data.js'
import { neverJoined } from '../scalar.js'
import { define } from './kind.js'

/** What `JSON.parse` can give. */
export type JsonValue = string | number | boolean | null | JsonValue[] | { [key: string]: JsonValue }

/** Any JSON value. What a request sends for it is read in `binding/reading/json-value.ts`. */
export function jsonField(): Field<JsonValue> {
  return define({
    kind: 'json',
    scalar: {
      plain: { read: () => undefined, print: (value) => JSON.stringify(value, undefined, 2) },
      fits: (value) => value !== undefined,
      oneOf: neverJoined,
      isJson: true,
    },
    schema: () => ({}),
  })
}

/** A json column's value. SQLite gives its text, where PostgreSQL's drivers give what that text says. */
export function jsonFromRecord(value: unknown): unknown {
  if (typeof value !== 'string') return value instanceof Uint8Array ? undefined : plainData(value)
  try {
    return /^\s*["[{]/.test(value) ? JSON.parse(value) : value
  } catch {
    return value
  }
}
