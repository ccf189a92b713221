import { ConfigurationError } from '../../errors.js'
import { bytesIn, printBytes } from '../../text/byte-size.js'
import { checkOptions, quote } from '../../text/wording.js'
import type { Field } from '../command.js'
import type { FieldCheck, WriteRule } from '../context.js'
import { isUpload, type StoredFile, type Upload } from '../upload.js'
import { define } from './kind.js'

const UNKNOWN = 'application/octet-stream'
/** A browser asks the system for a file's type. These are the registered type of an extension, then what systems say. */
const TYPES = new Map(
  Object.entries({
    '.csv': [
      'text/csv',
      'application/vnd.ms-excel',
      'application/csv',
      'text/x-csv',
      'text/comma-separated-values',
      'text/plain',
      UNKNOWN,
    ],
    '.tsv': ['text/tab-separated-values', 'application/vnd.ms-excel', 'text/plain', UNKNOWN],
    '.md': ['text/markdown', 'text/x-markdown', 'text/plain', UNKNOWN],
    '.json': ['application/json', 'text/json', 'text/plain', UNKNOWN],
    '.xml': ['application/xml', 'text/xml'],
    '.yaml': ['application/yaml', 'application/x-yaml', 'text/yaml', UNKNOWN],
    '.yml': ['application/yaml', 'application/x-yaml', 'text/yaml', UNKNOWN],
    '.rtf': ['application/rtf', 'text/rtf', 'application/msword'],
    '.vcf': ['text/vcard', 'text/x-vcard', 'text/directory'],
    '.pdf': ['application/pdf', 'application/x-pdf'],
    '.docx': ['application/vnd.openxmlformats-officedocument.wordprocessingml.document', UNKNOWN],
    '.xlsx': ['application/vnd.openxmlformats-officedocument.spreadsheetml.sheet', UNKNOWN],
    '.zip': ['application/zip', 'application/x-zip-compressed', 'application/x-zip'],
    '.gz': ['application/gzip', 'application/x-gzip'],
    '.jpg': ['image/jpeg', 'image/pjpeg', 'image/jpg'],
    '.jpeg': ['image/jpeg', 'image/pjpeg', 'image/jpg'],
    '.png': ['image/png', 'image/x-png'],
    '.heic': ['image/heic', UNKNOWN],
    '.mp3': ['audio/mpeg', 'audio/mp3'],
    '.m4a': ['audio/mp4', 'audio/x-m4a'],
    '.wav': ['audio/wav', 'audio/x-wav', 'audio/wave'],
  }),
)

/** Options of a `field.file` for which a record may have a file already. */
export interface StoredFileOptions<R = unknown, Part = unknown> {
  maxSize?: number | string
  accept?: string | readonly string[]
  /** The file of the record that `load` found. `part` is the record's object or row in which the field lies. */
  current: (record: R, part: Part) => StoredFile | null | undefined
}

/** A file field with `current`. It holds an `Upload`, `undefined` for unchanged, or if optional `null` for removed. */
export interface StoredFileField<Optional extends boolean = false> extends Field<Upload | undefined, Optional> {
  optional(): StoredFileField<true>
  describe(description: string): StoredFileField<Optional>
  check<R = unknown>(rule: FieldCheck<Upload, R>): StoredFileField<Optional>
  writableIf<R = unknown>(rule: WriteRule<R>): StoredFileField<Optional>
}

/** An upload, which no text can stand for. */
export function fileField(options: Partial<StoredFileOptions> = {}): Field<Upload | undefined> {
  checkOptions('field.file()', options, ['maxSize', 'accept', 'current'])
  if (options.current !== undefined && typeof options.current !== 'function')
    throw new ConfigurationError('field.file(): current is a function, (record) => ({ name, url }).')
  const maxSize = options.maxSize === undefined ? undefined : bytesIn(options.maxSize)
  const rules = typeof options.accept === 'string' ? options.accept.split(',') : options.accept
  const accept = rules?.map((rule) => rule.trim().toLowerCase())
  const unusable = accept?.find((rule) => !/^\.|^[^/]+\/[^/]+$/.test(rule))
  if (unusable !== undefined) {
    throw new ConfigurationError(`field.file(): ${quote(unusable)} in accept is not like image/png, image/* or .png.`)
  }
  const contentMediaType = accept?.length === 1 && accept[0]!.includes('/') ? accept[0] : UNKNOWN
  return define({
    kind: 'file',
    javaNames: ['org.springframework.web.multipart.MultipartFile'],
    scalar: { fits: isUpload, input: { type: () => 'file' }, isUpload: true },
    currentFile: options.current,
    constraints: { maxSize, accept },
    violation(file: Upload) {
      if (maxSize !== undefined && file.size > maxSize) return { code: 'maxSize', limit: printBytes(maxSize) }
      if (!accept || accept.some((rule) => accepts(rule, file))) return undefined
      return { code: 'accept', limit: accept.join(', ') }
    },
    schema: () => ({ type: 'string', format: 'binary', contentMediaType }),
    limitsInWords: [
      ...(maxSize === undefined ? [] : [`At most ${printBytes(maxSize)}.`]),
      ...(accept ? [`One of ${accept.join(', ')}.`] : []),
    ],
  })
}

/** Reads a rule as HTML does: `image/png`, `image/*` or `.png`. */
function accepts(rule: string, { name, type }: Upload): boolean {
  if (rule.startsWith('.')) return name.toLowerCase().endsWith(rule)
  const [registered, ...others] = TYPES.get(name.slice(name.lastIndexOf('.')).toLowerCase()) ?? []
  const types = others.includes(type) ? [registered!, type] : [type]
  return rule === '*/*' || types.some((one) => (rule.endsWith('/*') ? one.startsWith(rule.slice(0, -1)) : one === rule))
}
