import { asBoolean } from '../el-translation.js'
import {
  call,
  dictionary,
  joined,
  literal,
  operand,
  plainText,
  raw,
  variableName,
  type Value,
} from '../nunjucks-code.js'
import type { PageWriter } from '../page-writer.js'
import type { TagUse, Translator, Translators } from '../tag-use.js'
import { noteShown, wholePath, withNestedPath } from './spring-tags.js'

type Attributes = Map<string, Value | undefined>

const RENAMED = new Map(Object.entries({ cssClass: 'class', cssStyle: 'style', acceptCharset: 'accept-charset' }))
const FLAGS = new Set(['disabled', 'readonly', 'multiple'])

/** Spring's form library. Controls come from the form helpers, with the ids and types that Spring gave them. */
export const FORM_TAGS: Translators = {
  'form:form'(use, writer) {
    const [attribute, commandName] = [use.value('modelAttribute'), use.value('commandName')]
    const given = attribute ?? commandName ?? literal('command')
    const name = given.text === undefined ? given : literal(variableName(given.text))
    const relative = use.value('servletRelativeAction')
    const action = use.value('action') ?? (relative && call('jsp.url', [relative]))
    const method = use.value('method') ?? literal('post')
    const isOverridden = /^(?:put|patch|delete)$/i.test(method.text ?? '')
    if (isOverridden)
      writer.review(
        use.tag.line,
        'This form sends `_method`. Give the dispatcher `methodOverride: true` if the action needs it.',
      )
    use.ignore('methodParam')
    const own = {
      id: given,
      action: action?.text === '' || !action ? raw('jsp.here') : action,
      method: isOverridden ? literal('post') : method,
    }
    const opening = `<form${markupOf(attributesOf(use, own))}>`
    const override = isOverridden ? `<input type="hidden" name="_method" value="${method.text}">` : ''
    const nested = { path: given.text && `${given.text}.`, isWhole: true, hasForm: true }
    const body = withNestedPath(use, writer, joined([given, literal('.')]), nested)
    return `{% set f = form(${name.code}) %}${opening}${override}{{ f.state() }}${body}</form>`
  },

  'form:input': control('input', { type: literal('text') }),
  'form:hidden': control('hidden'),
  'form:textarea': control('textarea'),

  'form:password'(use, writer) {
    if (use.flag('showPassword'))
      writer.review(use.tag.line, 'A password is never written into a page, so this control starts empty.')
    return control('password')(use, writer)
  },

  'form:checkbox': box('checkbox'),
  'form:radiobutton': box('radio'),
  'form:checkboxes': boxes('checkbox'),
  'form:radiobuttons': boxes('radio'),

  'form:select'(use, writer) {
    const field = fieldOf(use, writer)
    const select = writer.temporary('select')
    const items = use.unread.includes('items') ? optionsOf(use) : undefined
    const attributes = attributesOf(use, { id: field.id, name: field.name }, field)
    const multiple = attributes.get('multiple') ?? raw(`${select}.isList`)
    attributes.delete('multiple')
    const options = items
      ? `{% for option in ${items.code} %}${option(select, raw('option.value'), '{{ option.label }}', new Map())}{% endfor %}`
      : ''
    return [
      `{% set ${select} = ${field.status.code} %}`,
      `<select${markupOf(attributes)}${onlyIf(multiple, ' multiple="multiple"')}>`,
      options + writer.write(use.body, { select }),
      `</select>${onlyIf(multiple, `<input type="hidden" name="_{{ ${select}.expression }}" value="1"/>`)}`,
    ].join('')
  },

  'form:option'(use, writer) {
    const [value, label] = [use.required('value'), use.value('label')]
    const content = use.hasBody ? writer.write(use.body) : `{{ ${(label ?? value).code} }}`
    return option(writer.around.select, value, content, attributesOf(use, {}))
  },

  'form:options'(use, { around }) {
    const items = optionsOf(use)
    return `{% for option in ${items.code} %}${option(around.select, raw('option.value'), '{{ option.label }}', attributesOf(use, {}))}{% endfor %}`
  },

  'form:label'(use, writer) {
    const field = fieldOf(use, writer, false)
    return `<label${markupOf(attributesOf(use, { for: field.id }, field))}>${writer.write(use.body)}</label>`
  },

  'form:button'(use, writer) {
    const attributes = attributesOf(use, {
      id: use.tag.attributes.has('name') ? literal(use.tag.attributes.get('name')!) : undefined,
      type: literal('submit'),
      value: literal('Submit'),
    })
    return `<button${markupOf(attributes)}>${writer.write(use.body)}</button>`
  },

  'form:errors'(use, writer) {
    const field = fieldOf(use, writer, false)
    const [element = 'span', delimiter = '<br/>'] = [use.fixed('element'), use.fixed('delimiter')]
    const messages = raw(`${field.status.code}.errorMessages`)
    if (use.hasBody) {
      use.ignore(...use.unread)
      return `{% if ${messages.code}.length %}${writer.scoped(use.tag, 'messages', messages, use.body)}{% endif %}`
    }
    const isForAll = field.name.text === '' || field.name.text === '*'
    const command = writer.around.nested?.path?.split('.')[0] ?? 'command'
    const id = joined([isForAll ? literal(command) : field.id, literal('.errors')])
    const opening = `<${element}${markupOf(attributesOf(use, { id }))}>`
    return `{% for error in ${messages.code} %}{% if loop.first %}${opening}{% else %}${plainText(delimiter)}{% endif %}{{ error }}{% if loop.last %}</${element}>{% endif %}{% endfor %}`
  },
}

/** What the tags of one field share. */
interface Field {
  /** Its path within the command. */
  readonly name: Value
  readonly id: Value
  readonly status: Value
  /** The form helpers of its command. */
  readonly form: string
}

function fieldOf(use: TagUse, writer: PageWriter, isControl = true): Field {
  if (isControl) noteShown(use, writer, true)
  const given = use.value('path') ?? literal('')
  const { nested } = writer.around
  let whole = wholePath(given, writer)
  if (whole.text === undefined && !nested?.hasForm) {
    const path = writer.temporary('path')
    use.before += `{% set ${path} = ${whole.code} %}`
    whole = raw(path)
  }
  const inner = nested?.isWhole ? nested.path?.replace(/^[^.]*\./, '') : undefined
  const within = inner === '' ? given : inner === undefined ? undefined : joined([literal(inner), given])
  const name =
    within ?? (whole.text === undefined ? call('spring.field', [whole]) : literal(whole.text.replace(/^[^.]*\.?/, '')))
  return {
    name,
    id: name.text === undefined ? call('spring.id', [name]) : literal(name.text.replace(/[[\]]/g, '')),
    status: call('spring.bind', [whole]),
    form: nested?.hasForm ? 'f' : call('form', [call('spring.command', [whole])]).code,
  }
}

function control(helper: string, own: Record<string, Value> = {}): Translator {
  return (use, writer) => {
    const field = fieldOf(use, writer)
    const attributes = dictionary(attributesOf(use, { id: field.id, ...own }, field))
    return `{{ ${call(`${field.form}.${helper}`, [field.name, attributes]).code} }}`
  }
}

function box(type: 'checkbox' | 'radio'): Translator {
  return (use, writer) => {
    const field = fieldOf(use, writer)
    return labelledBox(
      type,
      field,
      use.value('label'),
      attributesOf(use, { id: call('spring.nextId', [field.id]) }, field),
      writer,
    )
  }
}

function boxes(type: 'checkbox' | 'radio'): Translator {
  return (use, writer) => {
    const field = fieldOf(use, writer)
    const items = optionsOf(use)
    const [element = 'span', delimiter] = [use.fixed('element'), use.fixed('delimiter')]
    const id = call('spring.nextId', [use.value('id') ?? field.id])
    const one = labelledBox(
      type,
      field,
      raw('option.label'),
      attributesOf(use, { id, value: raw('option.value') }, field),
      writer,
    )
    const between = delimiter === undefined ? '' : `{% if not loop.first %}${plainText(delimiter)}{% endif %}`
    return `{% for option in ${items.code} %}<${element}>${between}${one}</${element}>{% endfor %}`
  }
}

function labelledBox(
  type: string,
  field: Field,
  label: Value | undefined,
  attributes: Attributes,
  writer: PageWriter,
): string {
  const input = (): string =>
    `{{ ${call(`${field.form}.input`, [field.name, dictionary([['type', literal(type)], ...attributes])]).code} }}`
  if (!label) return input()
  const id = writer.temporary('id')
  const naming = `{% set ${id} = ${attributes.get('id')!.code} %}`
  attributes.set('id', raw(id))
  return `${naming}${input()}<label for="{{ ${id} }}">{{ ${label.code} }}</label>`
}

function optionsOf(use: TagUse): Value {
  return call('spring.options', [use.required('items'), use.value('itemValue'), use.value('itemLabel')])
}

function option(select: string | undefined, value: Value, content: string, attributes: Attributes): string {
  const chosen = select ? onlyIf(call(`${select}.holds`, [value]), ' selected="selected"') : ''
  return `<option${markupOf(new Map([['value', value], ...attributes]))}${chosen}>${content}</option>`
}

/** The HTML attributes of a tag: its `own`, and over them all that have not been read. */
function attributesOf(use: TagUse, own: Record<string, Value | undefined>, field?: Field): Attributes {
  use.ignore('htmlEscape')
  const errorClass = use.value('cssErrorClass')
  const attributes: Attributes = new Map(Object.entries(own))
  for (const name of use.unread) {
    const value = use.value(name)!
    const isFlag = FLAGS.has(name)
    if (value.text === '' && !isFlag && name !== 'value') continue
    attributes.set(RENAMED.get(name) ?? name, isFlag ? asBoolean(value.text === name ? literal('true') : value) : value)
  }
  if (errorClass && field) {
    const usual = operand(attributes.get('class') ?? raw('none'))
    attributes.set('class', raw(`${operand(errorClass)} if ${field.status.code}.error else ${usual}`))
  }
  return attributes
}

function markupOf(attributes: Attributes): string {
  const written = [...attributes].map(([name, value]) => {
    if (!value) return ''
    if (FLAGS.has(name)) return onlyIf(value, ` ${name}="${name}"`)
    const [, optional, test] = /^(.*) if (spring\.bind.*) else none$/.exec(value.code) ?? []
    if (test) return onlyIf(raw(test), ` ${name}="{{ ${optional} }}"`)
    const isPlain = value.text !== undefined && !/["<>&{#]/.test(value.text)
    return ` ${name}="${isPlain ? value.text : `{{ ${value.code} }}`}"`
  })
  return written.join('')
}

function onlyIf(test: Value, markup: string): string {
  return test.code === 'true' ? markup : test.code === 'false' ? '' : `{% if ${test.code} %}${markup}{% endif %}`
}
