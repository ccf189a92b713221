import { isSequence, typeNamesOf } from '../../commands/field-definition.js'
import type { FieldPath } from '../../commands/field-path.js'
import { WORDING, type MessageSource, type Wording } from '../../messages/message-source.js'
import { labelOf, messageCodes } from '../message-codes.js'
import type { FieldError, ObjectError, Rejection, ResultOwner } from '../rejection.js'

/** An error in words, with all that they depend on beyond its place and code. */
interface CachedMessage {
  readonly objectName: string
  readonly messages: MessageSource
  readonly locale: string
  readonly timeZone: string
  readonly argument: unknown
  readonly codes: readonly string[]
  readonly wording: Wording
  readonly message: string
}

/** The latest built-in error of each code at each place. Most visitors make the same few mistakes. */
const latest = new WeakMap<FieldPath, Map<string, CachedMessage>>()

/** Gives a rejection its codes and its message. */
export function errorFor(rejection: Rejection, owner: ResultOwner): ObjectError | FieldError {
  const { code, path, rejectedValue, isBuiltIn, args: own = [] } = rejection
  const args = isBuiltIn ? [path && labelOf(path, owner.objectName), ...own] : own
  const { codes, wording, message } = messageFor(rejection, args, owner)
  const error = path ? { field: path.name, code, codes, rejectedValue, args, message } : { code, codes, args, message }
  return Object.defineProperty(error, WORDING, { value: wording })
}

function messageFor(rejection: Rejection, args: readonly unknown[], owner: ResultOwner): CachedMessage {
  const { code, path, isBuiltIn, message: given } = rejection
  const { objectName, messageCodesResolver, conversion } = owner
  const { messages, context } = conversion.config
  const { locale, timeZone } = context
  const argument = args[1]
  const isRangeError = isBuiltIn && path && path.field.type !== Date && (code === 'minimum' || code === 'maximum')
  const limit = isRangeError ? conversion.print(path, argument) : undefined

  const isUsual =
    path &&
    isBuiltIn &&
    given === undefined &&
    !messageCodesResolver &&
    args.length <= 2 &&
    typeof argument !== 'object'
  const known = isUsual ? latest.get(path)?.get(code) : undefined
  const isSameSetting = known?.objectName === objectName && known.messages === messages && known.locale === locale
  if (isSameSetting && known.timeZone === timeZone && known.argument === argument && known.wording.limit === limit)
    return known

  const codes = messageCodes(messageCodesResolver, code, objectName, path, path && typeNamesOf(path.field))
  const wording = { given, label: path && labelOf(path, objectName), limit, sentences: sentencesFor(code, path) }
  const subject = { codes, args, message: '', [WORDING]: wording }
  const message = messages.resolve(subject, undefined, context)
  const made = { objectName, messages, locale, timeZone, argument, codes, wording, message }
  if (isUsual) {
    Object.freeze(codes)
    latest.set(path, (latest.get(path) ?? new Map<string, CachedMessage>()).set(code, made))
  }
  return made
}

function sentencesFor(code: string, path: FieldPath | undefined): string[] {
  if (!path) return [code]
  const { field } = path
  if (field.csv) return [`${code}.file`, code]
  const kind = code === 'format' ? field.constraints.format : (isSequence(field) ? field.item! : field).kind
  return [`${code}.${kind}`, code]
}
