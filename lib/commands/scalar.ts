import type { TextContext } from '../text/locale.js'
import type { PickerOptions, ReferenceOptions } from './context.js'
import type { Converter } from './editor.js'

/** The attributes of an `<input>` that follow from a field's declaration. */
export interface InputConstraints {
  type: string
  required?: boolean
  minlength?: number
  maxlength?: number
  pattern?: string
  min?: number | string
  max?: number | string
  step?: number | string
  inputmode?: string
  accept?: string
  multiple?: boolean
}

/** The `<input>` that suits a kind of field. */
export interface Input {
  /** Its type, when it shows `text`. */
  type(text: string): string
  /** The field's limits, as the attributes of an input of this type. The same object again lets a page reuse its markup. */
  limits?(type: string, text: string, context: TextContext): Partial<InputConstraints> | undefined
  /** The same value as `text`, as an input of this type writes it, if that differs. */
  textFor?(type: string, text: string, context: TextContext): string | undefined
  /** Whether a number input can show `text` and still be corrected. */
  isOnStep?(text: string): boolean
}

/** How one kind of single value is read, printed, recognised and entered. */
export interface Scalar {
  /** The built-in notation, which is also that of JSON and XML. */
  readonly plain?: Converter
  /** Whether a value from an editor or from parsed data is one of this kind. */
  fits(value: unknown): boolean
  /** Default: a text input. */
  readonly input?: Input
  /** A value that shows the notation in an error message. */
  readonly sample?: unknown
  /** Whether a number or a boolean in JSON may be read as if it were text. Default: yes. */
  takesLiteral?(literal: unknown): boolean
  /** Stands in for `editor.read`, where another of the editor's methods suits the kind better. */
  readWith?(editor: Converter, text: string, context: TextContext): unknown
  /** Converts what an editor gave. */
  fromEditor?(value: unknown): unknown
  /** Converts a database's value that `plain` would refuse or misread. For any other it gives `undefined`. */
  fromRecord?(value: unknown): unknown
  /** The one text that a repeated name stands for, or `undefined` if there is none. Default: the texts, joined by commas. */
  oneOf?(texts: readonly string[]): string | undefined
  /** Set if the value is a record, which is sent, printed and stored as its key. */
  readonly reference?: ReferenceOptions<unknown>
  /** The same options, if they have `search` or `dependsOn`. */
  readonly picker?: PickerOptions<unknown>
  /** The value is the text itself, so a blank stays a string. */
  readonly isText?: boolean
  /** JSON writes the value as a number, so a string in its place is what someone typed. */
  readonly isJsonNumber?: boolean
  /** The value keeps a JSON number as it was written: `87.50`, not `87.5`. */
  readonly keepsDigits?: boolean
  /** How many digits after the point a person is shown. */
  readonly places?: number | undefined
  /** A form says `false` by sending nothing. */
  readonly isCheckbox?: boolean
  readonly isUpload?: boolean
  /** The value is any JSON, and `''` is a value. Forms and XML hold it as JSON text. */
  readonly isJson?: boolean
  /** Only an editor can read and print the value. It is sent as data, and stored, as that editor's text. */
  readonly needsEditor?: boolean
}

/** A notation that ignores the white space around a value, and prints with `String`. */
export function trimmed(read: (text: string) => unknown): Converter {
  return { read: (text) => read(text.trim()), print: String }
}

/** `oneOf` for a kind that must never be read from joined texts: in German, `12,12` is a number. */
export function neverJoined(): undefined {
  return undefined
}
