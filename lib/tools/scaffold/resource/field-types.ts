/** A value that the generated tests send, and expect back. */
export type Example = string | number | boolean

/** How a type of field is declared, stored, shown and tested. */
export interface FieldType {
  /** Its declaration in the form. */
  readonly form: string
  /** Its declaration in the result, if that has fewer options. */
  readonly result?: string
  readonly column: 'TEXT' | 'INTEGER' | 'REAL'
  /** The type of the column in TypeScript. Default: `string` for text, and else `number`. */
  readonly stored?: string
  /** For a value that is stored as another type: its own type, and the code that converts it. */
  readonly conversion?: {
    readonly type: string
    readonly read: (stored: string) => string
    readonly write: (value: string) => string
  }
  /** The markup that shows a value. Default: the value as it stands. */
  readonly show?: (value: string) => string
  /** A good value, another good one, and a bad one. */
  readonly examples: readonly [good: Example, other: Example, bad: Example | { readonly code: string }]
}

const date =
  (options: string) =>
  (value: string): string =>
    `{{ ${value} | formatDate(${options}) }}`

/** The types that need no argument, by their names on the command line. */
export const FIELD_TYPES = {
  string: {
    form: 'field.string({ maxLength: 200, trim: true })',
    result: 'field.string()',
    column: 'TEXT',
    examples: ['First', 'Second', { code: "'x'.repeat(201)" }],
  },
  text: {
    form: 'field.string({ maxLength: 10_000 })',
    result: 'field.string()',
    column: 'TEXT',
    examples: ['Some <b>text</b>', 'Other text', { code: "'x'.repeat(10_001)" }],
  },
  email: {
    form: "field.string({ format: 'email', maxLength: 254, trim: true })",
    result: 'field.string()',
    column: 'TEXT',
    examples: ['first@example.com', 'second@example.com', 'nobody'],
  },
  url: {
    form: 'field.url()',
    column: 'TEXT',
    conversion: { type: 'URL', read: (stored) => `new URL(${stored})`, write: (value) => `${value}.href` },
    show: (value) => `<a href="{{ ${value} }}" rel="nofollow">{{ ${value} }}</a>`,
    examples: ['https://example.com/first', 'https://example.com/second', 'nowhere'],
  },
  integer: { form: 'field.integer()', column: 'INTEGER', examples: [12, 34, 'many'] },
  number: { form: 'field.number()', column: 'REAL', examples: [1.5, 2.25, 'much'] },
  decimal: { form: 'field.decimal()', column: 'TEXT', examples: ['19.99', '0.05', 'much'] },
  bigint: {
    form: 'field.bigint()',
    column: 'TEXT',
    conversion: { type: 'bigint', read: (stored) => `BigInt(${stored})`, write: (value) => `String(${value})` },
    examples: ['9007199254740993', '7', 'many'],
  },
  boolean: {
    form: 'field.boolean()',
    column: 'INTEGER',
    conversion: { type: 'boolean', read: (stored) => `${stored} === 1`, write: (value) => `Number(${value})` },
    show: (value) => `{{ 'Yes' if ${value} else 'No' }}`,
    examples: [true, false, 'perhaps'],
  },
  day: { form: 'field.day()', column: 'TEXT', show: date("'medium'"), examples: ['2030-05-17', '2031-01-02', 'soon'] },
  time: { form: 'field.time()', column: 'TEXT', examples: ['09:30', '17:45', 'soon'] },
  dateTime: {
    form: 'field.dateTime()',
    column: 'TEXT',
    conversion: { type: 'Date', read: (stored) => `new Date(${stored})`, write: (value) => `${value}.toISOString()` },
    show: date("'medium', timeStyle='short'"),
    examples: ['2030-05-17T09:30:00.000Z', '2031-01-02T17:45:00.000Z', 'soon'],
  },
  month: { form: 'field.month()', column: 'TEXT', show: date("'long'"), examples: ['2030-05', '2031-01', 'soon'] },
  week: { form: 'field.week()', column: 'TEXT', examples: ['2030-W05', '2031-W20', 'soon'] },
} as const satisfies Record<string, FieldType>

/** `state:enum:open,closed`. The values hold nothing that a string would have to escape. */
export function enumType(values: readonly string[]): FieldType {
  const literals = values.map((value) => `'${value}'`)
  return {
    form: `field.enum([${literals.join(', ')}])`,
    column: 'TEXT',
    stored: literals.join(' | '),
    examples: [values[0]!, values[1]!, '?'],
  }
}
