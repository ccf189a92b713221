import { EditorTable } from '../commands/editor-table.js'
import { DEFAULT_CONTEXT } from '../commands/editor.js'
import type { FieldDefinition } from '../commands/field-definition.js'
import type { FieldPath } from '../commands/field-path.js'
import type { Upload } from '../commands/upload.js'
import { BUILT_IN_MESSAGES, type MessageSource } from '../messages/message-source.js'
import type { TextContext } from '../text/locale.js'
import type { XmlElement } from '../text/xml.js'
import type { Lookups } from './lookups.js'

/**
 * How values were written. A form has only text, JSON has types, and XML has text in JSON's notation. An object that the
 * application binds has types, but its texts may be JSON's or a person's.
 */
export type Notation = 'form' | 'json' | 'xml' | 'object'

/** The names and values of a form. */
export type Pairs = readonly (readonly [string, string | Upload | Undecided | JsonPart])[]

/** A cell of a file, which knows its place. */
export type SentCell = readonly [path: FieldPath, value: unknown, notation: Notation]

/** One origin of values. Those of an `ambient` one, such as path variables, are not the client's to answer for. */
export type Source = {
  readonly isBody?: boolean
  /** Throws if the values, as they were parsed, may not say for this command what was sent. */
  readonly check?: (root: FieldPath, target: object) => void
} & (
  | {
      readonly pairs: Pairs
      readonly ambient?: boolean
    }
  | {
      readonly data: unknown
      readonly notation: Notation
      /** As in RFC 7396, a map is merged into the one that the command holds, and `null` removes an entry. */
      readonly isMergePatch?: boolean
    }
  | { readonly xml: XmlElement }
  | { readonly cells: readonly SentCell[] }
)

/** The limits that binding itself enforces. */
export interface BindingLimits {
  readonly nameLength: number
  readonly depth: number
  readonly collectionSize: number
  /** How many values a repeated name may give a list. There is a limit only if the application set `collectionSize`. */
  readonly listSize?: number
  readonly objects: number
  readonly errors: number
}

/** What a binder takes from the application and the request around it. */
export interface BinderConfig {
  readonly editors: EditorTable
  readonly messages: MessageSource
  readonly limits: BindingLimits
  readonly context: TextContext
  /** Is told the names that were left out. */
  readonly onIgnored?: (names: readonly string[]) => void
}

/** The configuration of a binder that is used without HTTP. */
export const DEFAULT_BINDER_CONFIG: BinderConfig = {
  editors: new EditorTable(),
  messages: BUILT_IN_MESSAGES,
  limits: { nameLength: 1024, depth: 32, collectionSize: 256, objects: 10_000, errors: 100 },
  context: DEFAULT_CONTEXT,
}

/** Marks a `Submission`. A base class would do too, but V8 takes longer to construct a derived one. */
export const SUBMISSION: unique symbol = Symbol('submission')

/** A request, as the binder sees it. */
export interface Submission {
  readonly [SUBMISSION]: true
  readonly binderConfig: BinderConfig
  /** What the request's binders share. */
  readonly binders: { lookups: Lookups | undefined }
  /** The user, if there is one. */
  readonly optionalUser?: unknown
  /** The action at hand, with what its `load` gave. */
  readonly handler?: { readonly record: unknown } | undefined
  /** A name in a later source replaces the same name in an earlier one. */
  sources(): readonly Source[]
  /** Tells the client of names that were not bound. */
  nameUnbound(names: readonly string[]): void
}

/** Whether what is to be bound is a request. */
export function isSubmission(values: object): values is Submission {
  return (values as Partial<Submission> | undefined)?.[SUBMISSION] === true
}

/** A JSON number with digits that a double would lose, kept as it was written. */
export class LongNumber {
  constructor(
    readonly text: string,
    /** The same without the zeros at the end of `87.50`: a number, if a double holds it. */
    readonly value?: number | LongNumber,
  ) {}

  toString(): string {
    return this.text
  }

  toJSON(): string | number {
    return typeof this.value === 'number' ? this.value : this.text
  }
}

/** What was sent, where its reading depends on the field that takes it. `usual` is its reading for most fields. */
export class Undecided {
  constructor(
    readonly usual: string | number,
    readonly readFor: (field: FieldDefinition) => unknown,
  ) {}

  toString(): string {
    return String(this.usual)
  }

  toJSON(): string | number {
    return this.usual
  }
}

/** A text that its source has converted already, since it knows notations that a form does not have. */
export class Converted extends Undecided {
  constructor(
    text: string,
    readonly value: unknown,
  ) {
    super(text, () => text)
  }
}

/** A part of a multipart form that is a JSON object or array. A field that holds neither gets its text or its file. */
export class JsonPart {
  constructor(
    readonly usual: string | Upload | Undecided,
    readonly data: () => unknown,
  ) {}
}
