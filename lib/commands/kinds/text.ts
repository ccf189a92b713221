import { ConfigurationError } from '../../errors.js'
import { canonicalLocale } from '../../text/locale.js'
import { checkOptions } from '../../text/wording.js'
import type { Field } from '../command.js'
import { anchored, stringCheck, unicodePattern } from '../constraints.js'
import { neverJoined, trimmed } from '../scalar.js'
import { htmlPattern } from './html-pattern.js'
import { checkOrder, define } from './kind.js'

/** Options of `field.string`. */
export interface StringOptions {
  minLength?: number
  maxLength?: number
  /** Must match the whole value, as HTML's `pattern` does. */
  pattern?: string | RegExp
  /** A format of ajv-formats, such as `email`, `uri` or `uuid`. */
  format?: string
  /** Removes the white space around the value. */
  trim?: boolean
  /** Never printed: not in a form, an error, JSON or XML. */
  secret?: boolean
  /** A blank leaves the value as it is. It is for a secret, which no page can show and send back. */
  keepIfBlank?: boolean
}

const INPUT_TYPES: Partial<Record<string, string>> = { email: 'email', uri: 'url', url: 'url', date: 'date' }

/** Text as it was typed. */
export function stringField(options: StringOptions): Field<string> {
  checkOptions('field.string()', options, [
    'minLength',
    'maxLength',
    'pattern',
    'format',
    'trim',
    'secret',
    'keepIfBlank',
  ])
  const { minLength, maxLength, format, trim = false, secret = false, keepIfBlank = false } = options
  checkOrder('field.string()', minLength, maxLength)
  const pattern = sourceOf(options.pattern)
  const constraints = { minLength, maxLength, pattern, format }
  const violation = stringCheck(constraints)
  const limits = { minlength: minLength, maxlength: maxLength, pattern: pattern ? htmlPattern(pattern) : undefined }
  return define({
    kind: 'string',
    javaNames: ['java.lang.String'],
    type: String,
    scalar: {
      plain: { read: (text) => text, print: String },
      fits: (value) => typeof value === 'string',
      input: { type: () => INPUT_TYPES[format ?? ''] ?? 'text', limits: () => limits },
      isText: true,
      keepsDigits: true,
    },
    constraints,
    violation,
    trim,
    secret,
    keepIfBlank,
    schema: ({ isRequired, isResult }) =>
      isResult
        ? { type: 'string' }
        : {
            type: 'string',
            minLength: isRequired && !keepIfBlank ? Math.max(1, minLength ?? 0) : minLength,
            maxLength,
            pattern: pattern && anchored(pattern),
            format: format ?? (secret ? 'password' : undefined),
            writeOnly: secret || undefined,
          },
  })
}

/** An http or https URL. */
export function urlField(): Field<URL> {
  // The URL parser would drop tabs and line breaks, and supply missing slashes.
  const isUrl = (text: string): boolean => /^https?:\/\/[^\t\n\r]+$/i.test(text) && URL.canParse(text)
  return define({
    kind: 'url',
    javaNames: ['java.net.URL'],
    type: URL,
    scalar: {
      plain: trimmed((text) => (isUrl(text) ? new URL(text) : undefined)),
      fits: (value) => value instanceof URL && (value.protocol === 'http:' || value.protocol === 'https:'),
      oneOf: neverJoined,
      input: { type: () => 'url' },
    },
    schema: () => ({ type: 'string', format: 'uri', pattern: '^https?://' }),
  })
}

/** A language tag, also in Java's spelling `de_CH`. */
export function localeField(): Field<Intl.Locale> {
  const plain = trimmed((text) => {
    const tag = canonicalLocale(text)
    return tag === undefined ? undefined : new Intl.Locale(tag)
  })
  return define({
    kind: 'locale',
    javaNames: ['java.util.Locale'],
    type: Intl.Locale,
    scalar: { plain, fits: (value) => value instanceof Intl.Locale },
    schema: () => ({ type: 'string', examples: ['de-CH'] }),
  })
}

function sourceOf(pattern: string | RegExp | undefined): string | undefined {
  if (pattern instanceof RegExp && /[ims]/.test(pattern.flags)) {
    throw new ConfigurationError(`field.string(): HTML and JSON Schema cannot express the flags of ${pattern}.`)
  }
  const source = pattern instanceof RegExp ? pattern.source : pattern
  return source && unicodePattern(source)
}
