import { ConfigurationError } from '../../errors.js'
import { checkOptions, quote } from '../../text/wording.js'
import type { Field } from '../command.js'
import { neverJoined, trimmed } from '../scalar.js'
import { define } from './kind.js'

const TRUTHS = new Map([
  ...['true', 'on', 'yes', '1'].map((word) => [word, true] as const),
  ...['false', 'off', 'no', '0'].map((word) => [word, false] as const),
])

/** `true`, `on`, `yes`, `1` and their opposites. */
export function booleanField(options: { mustBe?: true }): Field<boolean> {
  checkOptions('field.boolean()', options, ['mustBe'])
  const { mustBe } = options
  if (mustBe !== undefined && mustBe !== true) throw new ConfigurationError('field.boolean(): mustBe can only be true.')
  return define({
    kind: 'boolean',
    javaNames: ['java.lang.Boolean'],
    type: Boolean,
    scalar: {
      plain: trimmed(truthOf),
      fits: (value) => typeof value === 'boolean',
      fromRecord: (value) => (value === 't' ? true : value === 'f' ? false : undefined),
      input: { type: () => 'checkbox' },
      // Other frameworks' forms send a hidden 0 with each box, and a 1 beside it if the box is ticked.
      oneOf(texts) {
        const truths = texts.map((text) => truthOf(text.trim()))
        return truths.length === 2 && truths.includes(false) ? texts[truths.indexOf(true)] : undefined
      },
      isCheckbox: true,
    },
    choices: [true, false],
    constraints: { mustBe },
    violation: mustBe && ((value: boolean) => (value ? undefined : { code: 'mustBe', limit: undefined })),
    schema: ({ isResult }) => ({ type: 'boolean', enum: mustBe && !isResult ? [true] : undefined }),
  })
}

/** One of `values`, spelled exactly unless `ignoreCase` is set. */
export function enumField<T extends string | number>(
  values: readonly T[],
  options: { ignoreCase?: boolean },
): Field<T> {
  checkOptions('field.enum()', options, ['ignoreCase'])
  if (!Array.isArray(values) || values.length === 0) {
    throw new ConfigurationError('field.enum() needs an array of at least one value.')
  }
  const choices: readonly T[] = [...values]
  // Upper case comes first, so that `straße` is `STRASSE`.
  const fold = (text: string): string => (options.ignoreCase ? text.normalize().toUpperCase().toLowerCase() : text)
  const byText = new Map(choices.map((value) => [fold(String(value).trim()), value]))
  const hidden = choices.find((value) => byText.get(fold(String(value).trim())) !== value)
  if (options.ignoreCase && hidden !== undefined) {
    throw new ConfigurationError(
      `field.enum(): with ignoreCase, ${quote(String(hidden))} is the same as another value.`,
    )
  }
  const members = new Set<unknown>(choices)
  const types = [...new Set(choices.map((value) => typeof value))]
  return define({
    kind: 'enum',
    javaNames: ['java.lang.Enum'],
    scalar: {
      plain: { ...trimmed((text) => byText.get(fold(text))), example: () => choices.join(', ') },
      fits: (value) => members.has(value),
      oneOf: types.includes('number') ? neverJoined : undefined,
    },
    choices,
    schema: () => ({ type: types.length === 1 ? types[0] : types, enum: choices }),
  })
}

function truthOf(text: string): boolean | undefined {
  return TRUTHS.get(text.toLowerCase())
}
