import type { TextContext } from '../text/locale.js'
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
  /** The field's limits, as the attributes of an input of this type. */
  limits?(type: string, text: string, context: TextContext): Partial<InputConstraints>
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
  /** Stands in for `editor.read`, where an editor's value needs converting. */
  readWith?(editor: Converter, text: string, context: TextContext): unknown
  /** The value is the text itself, so a blank stays a string. */
  readonly isText?: boolean
  /** JSON writes the value as a number, so a string in its place is what someone typed. */
  readonly isJsonNumber?: boolean
  /** A form says `false` by sending nothing. */
  readonly isCheckbox?: boolean
  readonly isUpload?: boolean
  /** Only an editor can read and print the value. It is sent as data, and stored, as that editor's text. */
  readonly needsEditor?: boolean
}

/** A notation that ignores the white space around a value, and prints with `String`. */
export function trimmed(read: (text: string) => unknown): Converter {
  return { read: (text) => read(text.trim()), print: String }
}
