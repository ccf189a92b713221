import { choicesAt, offersChoices } from '../../binding/choices.js'
import type { Conversion } from '../../binding/conversion.js'
import { isSequence } from '../../commands/field-definition.js'
import type { FieldPath } from '../../commands/field-path.js'
import { quote } from '../../text/wording.js'
import type { Attributes } from '../html.js'
import { unboxed } from '../templates/template-arguments.js'
import type { FormField } from './form-field.js'

/** Values, `[value, label]` pairs or `{ value, label, group, disabled }` objects in a list; or labels by value, in an object or a map. */
export type Choices = Iterable<unknown> | Readonly<Record<string, unknown>>

/** The arguments of a helper that offers choices, after the path. */
export type WithChoices = [choices?: Choices | null, attributes?: Attributes | null]

/** What a template offers. As in Spring's tags, `itemValue` and `itemLabel` name the properties of rows. */
export interface ChoiceOptions {
  readonly choices?: unknown
  readonly itemValue?: unknown
  readonly itemLabel?: unknown
  readonly itemGroup?: unknown
  readonly itemDisabled?: unknown
}

/** The attributes of a helper that are about its choices, and not for its element. */
export const CHOICE_OPTIONS: readonly string[] = ['choices', 'itemValue', 'itemLabel', 'itemGroup', 'itemDisabled']

/** One option of a select, or one of a group of boxes. */
export interface Option {
  readonly value: string
  readonly label: unknown
  readonly isChosen: boolean
  readonly group?: unknown
  /** Never set on one that is chosen, since a browser would not send it. */
  readonly isDisabled?: boolean
}

/**
 * The options for a field. Without choices, an enum offers its values, labelled by messages such as
 * `status.PAID`, and a reference its own `choices`. A value that the field holds is offered even if it is no choice, so that showing a form never loses it.
 */
export function optionsOf(field: FormField, offer: ChoiceOptions): Option[] {
  const { path, conversion } = field
  const single = isSequence(path.field) ? path.at(0) : path
  const reference = single.field.scalar?.reference
  const ofRecord = (record: unknown): Pair => [
    conversion.print(single, record),
    reference!.label?.(record),
    traitsOf(record, offer),
  ]
  let pairs: Pair[]
  if (offer.choices != null) {
    if (typeof unboxed(offer.choices) !== 'object') throw needsChoices(path)
    pairs = pairsOf(offer.choices as Choices, offer).map(([choice, label, traits]) => {
      const isRecord = reference && typeof unboxed(choice) === 'object' && choice !== null
      return [
        printChoice(conversion, single, unboxed(choice)),
        label ?? (isRecord ? ofRecord(choice)[1] : undefined),
        traits,
      ]
    })
  } else {
    const own =
      (reference && field.isLocked ? heldRecords(field) : choicesAt(single, field.result))?.map(ofRecord) ??
      single.field.choices?.map((choice): Pair => [conversion.print(single, choice)])
    if (!own) throw needsChoices(path)
    pairs = own
  }

  const texts = field.shownTexts
  const held = texts.length > 1 ? new Set(texts) : undefined
  const optionOf = ([value, label, traits]: Pair): Option => {
    const isChosen = value !== '' && (held ? held.has(value) : value === texts[0])
    const option = { value, label: label ?? field.labelFor(value), isChosen }
    return traits ? { ...option, group: traits.group, isDisabled: Boolean(traits.disabled) && !isChosen } : option
  }
  const options = pairs.map(optionOf)
  if (!held && (!texts[0] || options.some(({ isChosen }) => isChosen))) return options
  const offered = new Set(['', ...options.map(({ value }) => value)])
  const others = [...(held ?? texts)].filter((text) => !offered.has(text))
  if (others.length === 0) return options
  const records =
    !reference || field.value == null ? [] : single === path ? [field.value] : [...(field.value as unknown[])]
  const labels = new Map(
    records.filter((record) => record != null).map((record) => ofRecord(record).slice(0, 2) as [string, unknown]),
  )
  return [...options, ...others.map((value) => optionOf([value, labels.get(value)]))]
}

/** Whether a field, or each of its elements, has choices of its own. A boolean's do not count. */
export function hasChoices({ field }: FieldPath): boolean {
  const single = isSequence(field) ? field.item! : field
  const { scalar, choices } = single
  return scalar?.reference ? offersChoices(single) : choices !== undefined && !scalar!.isCheckbox
}

/** The markup of options. Those of one group stand together where its first is, within what `wrap` puts around them. */
export function inGroups(
  options: readonly Option[],
  write: (option: Option) => string,
  wrap: (group: unknown, markup: string) => string,
): string {
  let markup = ''
  if (!options.some(hasGroup)) {
    for (const option of options) markup += write(option)
    return markup
  }
  const groups = new Map<unknown, Option[]>()
  for (const option of options) {
    const key = hasGroup(option) ? String(option.group) : option
    if (!groups.get(key)?.push(option)) groups.set(key, [option])
  }
  for (const members of groups.values()) {
    const written = members.map(write).join('')
    markup += hasGroup(members[0]!) ? wrap(members[0]!.group, written) : written
  }
  return markup
}

function hasGroup({ group }: Option): boolean {
  return group != null && group !== ''
}

interface Traits {
  readonly group?: unknown
  readonly disabled?: unknown
}

type Pair<T = string> = readonly [value: T, label?: unknown, traits?: Traits | undefined]

function traitsOf(row: unknown, { itemGroup, itemDisabled }: ChoiceOptions): Traits | undefined {
  if (itemGroup == null && itemDisabled == null) return undefined
  // Only some rows may have these properties.
  const read = (name: unknown): unknown => name && Reflect.get(Object(row) as object, name as string)
  return { group: read(itemGroup), disabled: read(itemDisabled) }
}

function needsChoices({ name }: FieldPath): TypeError {
  return new TypeError(`The field ${quote(name)} needs a list of choices.`)
}

function pairsOf(choices: Choices, offer: ChoiceOptions): Pair<unknown>[] {
  const { itemValue, itemLabel } = offer
  if (!(Symbol.iterator in choices)) return Object.entries(choices)
  return [...choices].map((choice) => {
    if (Array.isArray(choice)) return [choice[0], choice[1]]
    if (typeof choice !== 'object' || choice === null) return [choice]
    const traits = traitsOf(choice, offer)
    if (itemValue == null && itemLabel == null) {
      const isSpelledOut =
        'value' in choice &&
        ('label' in choice || Object.keys(choice).every((key) => ['value', 'group', 'disabled'].includes(key)))
      return isSpelledOut
        ? [choice.value, (choice as { label?: unknown }).label, traits ?? (choice as Traits)]
        : [choice, undefined, traits]
    }
    return [
      itemValue == null ? choice : propertyOf(choice, itemValue),
      itemLabel && propertyOf(choice, itemLabel),
      traits,
    ]
  })
}

function propertyOf(row: object, name: unknown): unknown {
  const key = String(name)
  if (key in row) return Reflect.get(row, key)
  throw new TypeError(`A choice has no property ${quote(key)}.`)
}

/** A choice as the field's editor writes it. An object's keys are text, so `{ 1000: '…' }` may stand for a number. */
function printChoice(conversion: Conversion, path: FieldPath, choice: unknown): string {
  if (typeof choice === 'object' && choice !== null) {
    const text = conversion.print(path, choice)
    if (text !== '') return text
    throw new TypeError(`A choice is not a value of ${quote(path.name)}. For rows, give itemValue and itemLabel.`)
  }
  const text = choice == null ? '' : String(choice as string)
  const { context } = conversion.config
  const { scalar } = path.field
  const value = text === '' ? undefined : scalar?.plain?.read(text, context)
  return scalar?.fits(value) && scalar.plain!.print(value, context) === text ? conversion.print(path, value) : text
}

/** A reference that may not be changed offers only what it holds. */
function heldRecords({ path, value }: FormField): unknown[] {
  return value == null ? [] : path.field.item ? [...(value as Iterable<unknown>)] : [value]
}
