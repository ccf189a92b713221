import { checkOptions, quote, suggestion } from '../text/wording.js'
import { formsIn, type Control, type PageForm } from './page-forms.js'
import type { TestRequest } from './test-request.js'

/**
 * What a person enters, by the names of the controls. A checkbox takes a boolean. A select, radio buttons and a group of
 * checkboxes take the values that are to be chosen, and a file input takes a `File`.
 */
export type FormValues = Readonly<
  Record<string, string | number | boolean | Blob | readonly (string | number | Blob)[] | undefined>
>

/** Options of `client.submit`. */
export interface SubmitOptions {
  /** The button to press, by its text or its name. Default: the form's first, which Enter presses. */
  button?: string
  /** The form's `id`, `name` or `action`, or its number from 0. Default: the one that has the button and the fields. */
  form?: string | number
  /** Fields that the page lacks, and that a script would add, such as a new row. */
  extra?: Readonly<Record<string, string>>
  headers?: Readonly<Record<string, string>>
}

type Entry = string | Blob

const BUTTONS = ['submit', 'image', 'button', 'reset']
const NO_FILE = new File([], '', { type: 'application/octet-stream' })

/** The request that a browser sends when a person fills in a form of this page and presses a button. */
export function submissionOf(
  html: string,
  address: URL,
  values: FormValues,
  options: SubmitOptions,
): { method: string; url: URL; request: TestRequest } {
  checkOptions('submit()', options, ['button', 'form', 'extra', 'headers'])
  const { forms, base } = formsIn(html, address)
  const form = chooseForm(forms, Object.keys(values), options)
  const button = chooseButton(form, options.button)
  const setting = (name: string): string => button?.attributes[`form${name}`] ?? form.attributes[name] ?? ''
  const method = setting('method').toLowerCase() === 'post' ? 'POST' : 'GET'
  const url = setting('action') === '' ? new URL(address) : new URL(setting('action'), base)
  const isMultipart = method === 'POST' && setting('enctype').toLowerCase() === 'multipart/form-data'

  const texts = new URLSearchParams()
  const files: Record<string, Blob[]> = Object.create(null) as never
  for (const [name, entry] of [...entriesOf(form, values, button), ...Object.entries(options.extra ?? {})]) {
    if (typeof entry === 'string') texts.append(name, entry.replace(/\r\n?|\n/g, '\r\n'))
    else if (isMultipart) (files[name] ??= []).push(entry)
    else if (entry === NO_FILE) texts.append(name, '')
    else throw new TypeError(`A browser would not send ${quote(name)}: the form lacks enctype="multipart/form-data".`)
  }
  if (method === 'GET') url.search = String(texts)
  return { method, url, request: method === 'GET' ? {} : { form: texts, files: isMultipart ? files : undefined } }
}

function chooseForm(forms: readonly PageForm[], names: readonly string[], { form, button }: SubmitOptions): PageForm {
  const namesOf = ({ attributes: { id, name, action } }: PageForm): (string | undefined)[] => [id, name, action]
  const list = forms.map((one, index) => namesOf(one).find(Boolean) ?? index).join(', ')
  if (forms.length === 0) throw new TypeError('The page has no form. Get it with client.open(), as a browser would.')
  const named = forms.filter((one, index) => form === undefined || [index, ...namesOf(one)].includes(form))
  if (named.length === 0) throw new TypeError(`The page has no form ${quote(String(form))}. It has ${list}.`)
  const fitOf = ({ controls }: PageForm): number =>
    names.filter((name) => controls.some((control) => control.name === name)).length +
    Number(controls.some((control) => isButton(control, button)))
  const best = Math.max(...named.map(fitOf))
  const [chosen, other] = named.filter((one) => fitOf(one) === best)
  if (!other) return chosen!
  const wanted = [...names, ...(button === undefined ? [] : [button])].map((name) => quote(name)).join(', ')
  const start = best === 0 && wanted ? `No form has ${wanted}` : 'Several forms fit'
  throw new TypeError(`${start}. Choose one with the option form or button. The page has ${list}.`)
}

function sends({ type }: Control): boolean {
  return type === 'submit' || type === 'image'
}

function isButton(control: Control, text: string | undefined): boolean {
  return sends(control) && Boolean(text) && (control.label === text || control.name === text)
}

function chooseButton({ controls }: PageForm, text: string | undefined): Control | undefined {
  const buttons = controls.filter(sends)
  const button = text === undefined ? buttons[0] : buttons.find((one) => isButton(one, text))
  if (button?.isDisabled) throw new TypeError(`The button ${quote(button.label)} is disabled.`)
  if (button || text === undefined) return button
  const labels = buttons.map(({ label }) => label)
  throw new TypeError(`The form has no button ${quote(text)}. ${suggestion(text, labels)}`)
}

function entriesOf({ controls }: PageForm, values: FormValues, button: Control | undefined): [string, Entry][] {
  const fields = controls.filter(({ type }) => !BUTTONS.includes(type))
  const given = Object.entries(values).filter(([, value]) => value !== undefined)
  const entered = new Map(given.flatMap(([name, value]) => enter(controlsNamed(fields, name), value!)))
  return controls.flatMap((control): [string, Entry][] => {
    const { name, type, isDisabled } = control
    if (isDisabled || (BUTTONS.includes(type) && control !== button)) return []
    if (type === 'image') return ['x', 'y'].map((axis) => [name ? `${name}.${axis}` : axis, '0'])
    const entries = entered.get(control) ?? (type === 'file' ? [] : control.values)
    return name === ''
      ? []
      : type === 'file' && entries.length === 0
        ? [[name, NO_FILE]]
        : entries.map((one) => [name, one])
  })
}

/** The controls of a name that a person can change. A hidden one counts only if there is no other. */
function controlsNamed(fields: readonly Control[], name: string): Control[] {
  const all = fields.filter((control) => control.name === name)
  if (all.length === 0) {
    const names = new Set(fields.flatMap((control) => (/^[^_]/.test(control.name) ? control.name : [])))
    throw new TypeError(`The form has no field ${quote(name)}. ${suggestion(name, names)}`)
  }
  const shown = all.some(({ type }) => type !== 'hidden') ? all.filter(({ type }) => type !== 'hidden') : all
  const open = shown.filter(({ isDisabled, attributes }) => !isDisabled && attributes['readonly'] === undefined)
  if (open.length === 0) throw new TypeError(`The field ${quote(name)} is disabled or read-only.`)
  return open
}

/** What each of the controls of one name sends once it holds `value`. */
function enter(controls: readonly Control[], value: NonNullable<FormValues[string]>): [Control, readonly Entry[]][] {
  const first = controls[0]!
  const refuse = (reason: string): never => {
    throw new TypeError(`The field ${quote(first.name)} ${reason}`)
  }
  if (typeof value === 'boolean' && first.type === 'checkbox' && controls.length === 1)
    return [[first, value ? [first.choices![0]!.value] : []]]
  const entries = [value].flat().map((one) => (typeof one === 'object' ? one : String(one)))
  const isFile = first.type === 'file'
  if (entries.some((one) => (isFile ? typeof (one as Blob | null)?.stream !== 'function' : typeof one !== 'string')))
    refuse(isFile ? 'takes a file. Write new File([content], name, { type }).' : 'takes text.')
  const takesMany = first.attributes['multiple'] !== undefined && (isFile || first.type === 'select')
  const most = takesMany ? Infinity : first.type === 'radio' ? 1 : controls.length
  if (entries.length > most) refuse(`takes ${most}, and not ${entries.length} values.`)

  const choices = controls.flatMap((control) => control.choices ?? []).filter(({ isDisabled }) => !isDisabled)
  const offered = choices.map((choice) => choice.value)
  const choose = (text: string): string =>
    (choices.find((choice) => choice.value === text) ?? choices.find(({ label }) => label === text))?.value ??
    refuse(`offers no ${quote(text)}. It offers ${offered.map((one) => quote(one)).join(', ')}.`)
  const chosen = first.choices ? (entries as string[]).map(choose) : entries
  return controls.map((control, index) => {
    if (control.choices && (takesMany || control.type !== 'select'))
      return [control, control.choices.map((choice) => choice.value).filter((one) => chosen.includes(one))]
    if (takesMany) return [control, index === 0 ? chosen : []]
    if (isFile || control.type === 'select') return [control, chosen.slice(index, index + 1)]
    const text = (chosen[index] ?? '') as string
    return [control, [control.type === 'textarea' || control.type === 'hidden' ? text : text.replace(/[\r\n]/g, '')]]
  })
}
