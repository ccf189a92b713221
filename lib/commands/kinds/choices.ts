import { ConfigurationError } from '../../errors.js'
import type { Field } from '../command.js'
import { trimmed } from '../scalar.js'
import { define, type Sentences } from './kind.js'

const TRUTHS = new Map([
  ...['true', 'on', 'yes', '1'].map((word) => [word, true] as const),
  ...['false', 'off', 'no', '0'].map((word) => [word, false] as const),
])

/** `true`, `on`, `yes`, `1` and their opposites. */
export function booleanField(): Field<boolean> {
  return define({
    kind: 'boolean',
    javaNames: ['java.lang.Boolean'],
    type: Boolean,
    scalar: {
      plain: trimmed((text) => TRUTHS.get(text.toLowerCase())),
      fits: (value) => typeof value === 'boolean',
      input: { type: () => 'checkbox' },
      isCheckbox: true,
    },
    choices: [true, false],
    schema: () => ({ type: 'boolean' }),
  })
}

/** One of `values`, spelled exactly. */
export function enumField<T extends string | number>(values: readonly T[]): Field<T> {
  if (!Array.isArray(values) || values.length === 0) {
    throw new ConfigurationError('field.enum() needs an array of at least one value.')
  }
  const choices: readonly T[] = [...values]
  const byText = new Map(choices.map((value) => [String(value).trim(), value]))
  const members = new Set<unknown>(choices)
  const types = [...new Set(choices.map((value) => typeof value))]
  return define({
    kind: 'enum',
    javaNames: ['java.lang.Enum'],
    scalar: {
      plain: { ...trimmed((text) => byText.get(text)), example: () => choices.join(', ') },
      fits: (value) => members.has(value),
    },
    choices,
    schema: () => ({ type: types.length === 1 ? types[0] : types, enum: choices }),
  })
}

/** The built-in messages of these kinds. */
export const sentences: Sentences = {
  'typeMismatch.boolean': {
    en: '{0} must be yes or no',
    de: '{0} muss ja oder nein sein',
    zh: '{0}必须为“是”或“否”',
  },
  'typeMismatch.enum': {
    en: '{0} must be one of: {1}',
    de: '{0} muss einer dieser Werte sein: {1}',
    zh: '{0}必须是以下值之一：{1}',
  },
}
