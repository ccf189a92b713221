import type { BindingResult } from '../binding/binding-result.js'
import { labelOf } from '../binding/message-codes.js'
import { isSequence } from '../commands/field-definition.js'
import type { FieldPath } from '../commands/field-path.js'
import type { Exchange } from '../http/exchange.js'
import type { Resolvable } from '../messages/message-source.js'
import { optionsOf, type Choices } from './choices.js'
import { slug, type FieldIds } from './field-ids.js'
import { contentOf, element, escapeHtml, html, type Attributes, type Html } from './html.js'
import { inputConstraints, mustBeFilled, type InputConstraints } from './input-constraints.js'

/** Everything about one field, for markup of one's own. */
export interface BoundField {
  readonly name: string
  readonly id: string
  readonly label: string
  /** As typed if it was rejected, else printed by the field's editor. Empty for a secret. */
  readonly value: string
  /** The messages of its errors. */
  readonly errors: readonly string[]
  readonly constraints: InputConstraints
}

/** What `form()` gives a template: labels, controls and errors for the fields of one command, by path. */
export class Form {
  readonly #result: BindingResult
  readonly #ids: FieldIds
  readonly #exchange: Exchange

  /** @internal */
  constructor(result: BindingResult, ids: FieldIds, exchange: Exchange) {
    this.#result = result
    this.#ids = ids
    this.#exchange = exchange
  }

  get hasErrors(): boolean {
    return this.#result.hasErrors
  }

  field(name: string): BoundField {
    const path = this.#path(name)
    const value = this.#result.textsAt(path).join(',')
    const constraints = inputConstraints(this.#result, path, value)
    const id = this.#ids.of(path, 'field')
    return { name: path.name, id, label: this.#labelAt(path), value, errors: this.#errorsAt(path), constraints }
  }

  /** The hidden fields that the controller needs back: the form's id and a wizard's page. */
  state(): Html {
    const fields = { ...this.#result.state }
    // Our pages are UTF-8, whatever the dispatcher expects of other forms.
    if (this.#exchange.site.charset !== 'utf-8') fields['_charset_'] = 'UTF-8'
    return html(Object.entries(fields).reduce((markup, [name, value]) => markup + hiddenInput(name, value), ''))
  }

  /** Every error, linked to its field. Nothing if there are none. */
  summary(attributes?: Attributes): Html {
    const { globalErrors, fieldErrors, omittedErrors, root, isOnPage } = this.#result
    const lines = globalErrors.map(({ message }) => escapeHtml(message))
    for (const { field, message } of fieldErrors) {
      const path = root.require(field)
      if (isOnPage && !isOnPage(path)) continue
      lines.push(element('a', { href: `#${this.#ids.of(path, 'link')}` }, escapeHtml(message)))
    }
    if (lines.length === 0) return html('')
    if (omittedErrors > 0) lines.push(escapeHtml(this.#message('moreErrors', omittedErrors)))
    const title = fieldErrors.length === 0 ? '' : element('p', {}, escapeHtml(this.#message('errorSummary')))
    const list = element('ul', {}, lines.map((line) => element('li', {}, line)).join(''))
    return html(element('div', { class: 'error-summary', role: 'alert', ...attributes }, title + list))
  }

  /** The text is the field's label from the messages, unless one is given. */
  label(name: string, text?: string | Html | Attributes | null, attributes?: Attributes): Html {
    const path = this.#path(name)
    const hasText = typeof text === 'string' || text instanceof String
    const own = { for: this.#ids.of(path, 'label'), ...(hasText ? attributes : { ...text, ...attributes }) }
    return html(element('label', own, contentOf(hasText ? text : this.#labelAt(path))))
  }

  errors(name: string, attributes?: Attributes): Html {
    const path = this.#path(name)
    const messages = this.#errorsAt(path)
    if (messages.length === 0) return html('')
    const own = { id: `${this.#ids.of(path, 'errors')}--errors`, class: 'field-errors', ...attributes }
    return html(element('span', own, messages.map(escapeHtml).join('<br>')))
  }

  /** The input that suits the field's type, with its constraints. */
  input(name: string, attributes: Attributes = {}): Html {
    const path = this.#path(name)
    const text = this.#result.textsAt(path).join(',')
    const asked = attributes['type'] == null ? undefined : contentOf(attributes['type'])
    const { type, ...constraints } = inputConstraints(this.#result, path, text, asked)
    if (type === 'checkbox') return this.checkbox(name, attributes)
    if (type === 'hidden') return this.hidden(name, attributes)
    const isBareDay = type === 'datetime-local' && text.length === 10
    const value = type === 'password' || type === 'file' ? undefined : isBareDay ? `${text}T00:00` : text
    return html(element('input', { ...this.#control(path, { type, value, ...constraints }, attributes), type }))
  }

  password(name: string, attributes?: Attributes): Html {
    return this.input(name, { ...attributes, type: 'password' })
  }

  file(name: string, attributes?: Attributes): Html {
    return this.input(name, { ...attributes, type: 'file' })
  }

  /** One input, or for a list one for each value. */
  hidden(name: string, attributes?: Attributes): Html {
    const path = this.#path(name)
    const texts = this.#result.textsAt(path)
    const id = isSequence(path.field) ? undefined : this.#ids.of(path, 'control')
    const inputs = (texts.length > 0 || id === undefined ? texts : ['']).map((value) =>
      element('input', { type: 'hidden', id, name: path.name, value, ...attributes }),
    )
    return html(inputs.join(''))
  }

  textarea(name: string, attributes?: Attributes): Html {
    const path = this.#path(name)
    const text = this.#result.textsAt(path).join(',')
    const { required, minlength, maxlength } = inputConstraints(this.#result, path, text, 'text')
    const own = this.#control(path, { required, minlength, maxlength }, attributes)
    // A browser drops a line break that follows the tag, so one that starts the text needs another before it.
    return html(
      element('textarea', own, (/^[\r\n]/.test(text) ? '\n' : '') + escapeHtml(text).replaceAll('&#13;', '\r')),
    )
  }

  /** A box for a boolean, or with a `value` for one member of a list. */
  checkbox(name: string, attributes: Attributes = {}): Html {
    const path = this.#path(name)
    const isBoolean = path.field.kind === 'boolean'
    const [option] = optionsOf(this.#result, path, [[attributes['value'] ?? true, '']])
    const checked =
      isBoolean && attributes['value'] == null ? path.valueIn(this.#result.target) === true : option!.isChosen
    const own = this.#control(path, { type: 'checkbox', checked }, { ...attributes, value: option!.value })
    if (!isBoolean && attributes['id'] == null) own['id'] = `${this.#ids.of(path, 'control')}--${slug(option!.value)}`
    return html(marker(path, own) + element('input', own))
  }

  /** For a list it is a multiple select. Otherwise it starts with a blank option if no value is needed or chosen. */
  select(name: string, choices?: Choices | null, attributes?: Attributes): Html {
    const path = this.#path(name)
    const options = optionsOf(this.#result, path, choices)
    const multiple = isSequence(path.field)
    const required = !multiple && mustBeFilled(this.#result, path)
    const mayBeBlank = path.field.isOptional || !options.some(({ isChosen }) => isChosen)
    if (!multiple && mayBeBlank && !options.some(({ value }) => value === '')) {
      options.unshift({ value: '', label: '', isChosen: false })
    }
    const markup = options.map(({ value, label, isChosen }) =>
      element('option', { value, selected: isChosen }, contentOf(label)),
    )
    const own = this.#control(path, { multiple, required }, attributes)
    return html((own['multiple'] ? marker(path, own) : '') + element('select', own, markup.join('')))
  }

  /** A fieldset with the field's label as its legend, and a box for each choice. `attributes` go on each box. */
  checkboxes(name: string, choices?: Choices | null, attributes?: Attributes): Html {
    return this.#group('checkbox', this.#path(name), choices, attributes)
  }

  /** As `checkboxes`, for a single value. */
  radios(name: string, choices?: Choices | null, attributes?: Attributes): Html {
    return this.#group('radio', this.#path(name), choices, attributes)
  }

  #group(type: string, path: FieldPath, choices: Choices | null | undefined, attributes: Attributes = {}): Html {
    const required = type === 'radio' && mustBeFilled(this.#result, path)
    const { id, ...shared } = this.#control(path, { type, required }, attributes)
    const boxes = optionsOf(this.#result, path, choices).map(({ value, label, isChosen }) =>
      element('label', {}, `${element('input', { ...shared, value, checked: isChosen })} ${contentOf(label)}`),
    )
    const legend = element('legend', {}, escapeHtml(this.#labelAt(path)))
    return html(
      element('fieldset', { id }, legend + (type === 'checkbox' ? marker(path, shared) : '') + boxes.join('')),
    )
  }

  #control(path: FieldPath, own: Attributes, given: Attributes = {}): Record<string, unknown> {
    const id = this.#ids.of(path, 'control')
    const attributes: Record<string, unknown> = { type: own['type'], id, name: path.name, ...own, ...given }
    if (this.#errorsAt(path).length === 0) return attributes
    const describedBy = [given['aria-describedby'], `${id}--errors`].filter(Boolean).join(' ')
    return { ...attributes, 'aria-invalid': 'true', 'aria-describedby': describedBy }
  }

  /** One control stands for a whole list of single values, so it has the errors of the elements too. */
  #errorsAt({ name, field }: FieldPath): string[] {
    const elements = field.item?.scalar && isSequence(field) ? `${name}[` : undefined
    return this.#result.fieldErrors
      .filter((error) => error.field === name || (elements !== undefined && error.field.startsWith(elements)))
      .map(({ message }) => message)
  }

  #labelAt(path: FieldPath): string {
    return this.#message(labelOf(path, this.#result.objectName))
  }

  #message(subject: string | Resolvable, ...args: unknown[]): string {
    return this.#exchange.site.messages.resolve(subject, args, this.#exchange)
  }

  #path(name: string): FieldPath {
    return this.#result.root.require(String(name))
  }
}

/** A browser sends nothing for an unticked box; the marker says that it was on the page. */
function marker(path: FieldPath, attributes: Attributes): string {
  const isDisabled = attributes['disabled'] != null && attributes['disabled'] !== false
  return isDisabled
    ? ''
    : element('input', { type: 'hidden', name: `_${path.name}`, value: 'on', form: attributes['form'] })
}

function hiddenInput(name: string, value: string): string {
  return element('input', { type: 'hidden', name, value })
}
