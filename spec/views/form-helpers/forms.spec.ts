import assert from 'node:assert/strict'
import { it } from 'node:test'
import {
  Command,
  DataBinder,
  Dispatcher,
  field,
  MessageSource,
  ModelAndView,
  SimpleFormController,
  templateHelpers,
  validator,
  type View,
} from 'koa-multiaction'
import { serve } from '../../support/http.js'
import { folderOf, formOf, rendered, siteOf, tags, untouched } from '../site.js'

class Line extends Command({ sku: field.string() }) {}
class Order extends Command({
  name: field.string(),
  orderDate: field.date({ pattern: 'd-MM-yyyy' }).optional(),
  gift: field.boolean(),
  sizes: field.list(field.integer({ maximum: 5 })).default([]),
  lines: field.list(field.object(Line)).default([]),
  notes: field.map(field.string()).optional(),
}) {}

const valuesOf = (html: string, attribute: string) => tags(html).flatMap((tag) => tag[attribute] ?? [])
const row = (form: string, path = "'name'") =>
  ['label', 'input', 'errors'].map((helper) => `{{ ${form}.${helper}(${path}) }}`).join('')

it('ties a label, a control, its errors and the summary together', async (t) => {
  const template = `{{ f.summary() }}\n{{ f.label('orderDate') }}
{{ f.input('orderDate', { 'aria-describedby': 'hint' }) }}\n{{ f.errors('orderDate') }}`
  const form = await formOf(t, Order, template)
  const message = 'Order date must be a date like 20-01-1990'
  assert.deepEqual((await form.post('name=a&orderDate=x')).split('\n'), [
    '<div class="error-summary" role="alert"><p>Please correct the following</p>' +
      `<ul><li><a href="#command-orderDate">${message}</a></li></ul></div>`,
    '<label for="command-orderDate">Order date</label>',
    '<input type="text" id="command-orderDate" name="orderDate" value="x" ' +
      'aria-describedby="hint command-orderDate--errors" aria-invalid="true">',
    `<span id="command-orderDate--errors" class="field-errors">${message}</span>`,
  ])
  assert.doesNotMatch(await form.show(), /invalid|error/)
})

it('lets a template test for errors', async (t) => {
  const template = `{{ f.input('name') }}{% if f.errors('name') %}!{{ f.errors('name') }}{% endif %}
    {{ 'summary' if f.summary() }} {{ f.hasErrors }}`
  const form = await formOf(t, Order, template)
  assert.match(await form.show(), /required>\s+false$/)
  assert.match(await form.post('name='), /!<span id="command-name--errors".*\s+summary true$/)
})

it('lists errors on the whole command first, and counts those beyond the limit', async (t) => {
  const validators = [validator(Order, (_, result) => result.reject('closed', { message: 'Closed' }))]
  const whole = await formOf(t, Order, '{{ f.summary(class="box") }}', { validators })
  assert.equal(await whole.post('name=a'), '<div class="box" role="alert"><ul><li>Closed</li></ul></div>')
  assert.match(await whole.post('name='), /<li>Closed<\/li><li><a /)
  const limited = await formOf(t, Order, '{{ f.summary() }}', { limits: { errors: 1 } })
  assert.match(await limited.post('sizes=7&sizes=8'), /<li>Further errors, not shown: 2</)
})

it('lists the errors in the order of the fields, and not in that of finding them', async (t) => {
  const form = await formOf(t, Order, '{{ f.summary() }}')
  const html = await form.post('notes[b]=&notes[a]=&lines[1].sku=&lines[0].sku=&sizes[0]=7&sizes[1]=x&orderDate=x')
  assert.deepEqual(
    valuesOf(html, 'href'),
    'name orderDate sizes-0 sizes-1 lines-0-sku lines-1-sku notes-a notes-b'.split(' ').map((id) => `#command-${id}`),
  )
})

it('links an error on an element to the control that sent it', async (t) => {
  const group = await formOf(t, Order, "{{ f.summary() }}{{ f.checkboxes('sizes', [1, 7]) }}{{ f.errors('sizes') }}")
  const html = await group.post('name=a&sizes=1&sizes=7')
  assert.deepEqual(valuesOf(html, 'href'), ['#command-sizes'])
  assert.deepEqual(valuesOf(html, 'id'), ['command-sizes', 'command-sizes--errors'])
  assert.deepEqual(valuesOf(await group.post('name=a&sizes[0]=7'), 'href'), ['#command-sizes'])
  const single = await formOf(t, Order, "{{ f.summary() }}{{ f.input('sizes[0]') }}")
  assert.deepEqual(valuesOf(await single.post('name=a&sizes[0]=7'), 'href'), ['#command-sizes-0'])
})

it('gives rows and map keys ids of their own, and names that bind', async (t) => {
  const template = `{% for line in command.lines %}${row('f', "'lines[' ~ loop.index0 ~ '].sku'")}{% endfor %}
    {% for key, note in command.notes %}${row('f', `"notes['" ~ key ~ "']"`)}{% endfor %}`
  const notes = new Map(['a b', 'a-b', 'a_b', 'a.b', 'a]', ''].map((key) => [key, `for ${key}`]))
  const order = new Order({ lines: [new Line({ sku: 'a' }), new Line({ sku: 'b' })], notes, gift: false })
  const form = await formOf(t, Order, template)
  const html = await form.show(order)
  assert.equal(new Set(valuesOf(html, 'id')).size, 8)
  assert.deepEqual(valuesOf(html, 'id'), valuesOf(html, 'for'))
  assert.match(valuesOf(html, 'id').join(), /^command-lines-0-sku,[\w,-]+$/)
  await form.post(untouched(html))
  assert.deepEqual(form.bound().target, order)
})

it('keeps ids unique and labels right, however a page repeats a form', async (t) => {
  const [first, second] = ['command-name', 'command-name--2']
  const cases: [template: string, labels: string[], controls: string[]][] = [
    [`${row('f')}{% set g = form() %}${row('g')}`, [first, second], [first, second]],
    [row('f') + row('f'), [first, second], [first, second]],
    [row('form()') + row('form()'), [first, second], [first, second]],
    [`{{ f.hidden('name') }}{% set g = form() %}${row('g')}`, [second], [first, second]],
    ["{{ f.input('name') }}{{ f.label('name') }}", [first], [first]],
    ["{{ form().checkbox('gift') }}{{ form().label('gift') }}", ['command-gift'], ['command-gift']],
  ]
  for (const [template, labels, controls] of cases) {
    const html = await (await formOf(t, Order, template)).post('name=')
    assert.deepEqual(valuesOf(html, 'for'), labels, template)
    assert.deepEqual(
      tags(html, 'input').flatMap(({ id }) => id ?? []),
      controls,
      template,
    )
    if (html.includes('<span'))
      assert.deepEqual(
        tags(html, 'span').map(({ id }) => id),
        valuesOf(html, 'aria-describedby'),
      )
  }
  const two = await rendered(t, row("form('a')") + row("form('b')"), { a: new Order(), b: new Order() })
  assert.deepEqual(valuesOf(two, 'id'), ['a-name', 'b-name'])
})

it('escapes every value, label, message and attribute', async (t) => {
  const text = `"'></textarea><script>&amp;`
  const messages = new MessageSource({ bundles: { '': { name: text, errorSummary: text } } })
  const validators = [validator(Order, (_, result) => result.rejectValue('name', 'own', { message: text }))]
  const template = `{% set x = command.name %}${row('f')} {{ f.summary(title=x) }} {{ f.textarea('name') }}
    {{ f.hidden('name') }} {{ f.label('name', x) }} {{ f.select('name', [[x, x]]) }} {{ f.radios('name', [x]) }}
    {{ f.checkbox('name', value=x) }} {{ f.input('name', type=x) }} {{ f.field('name').value }} {{ message(x) }}`
  const html = await (await formOf(t, Order, template, { messages, validators })).post({ name: text })
  assert.doesNotMatch(html, /<script|'>|"'/)
  assert.deepEqual(new Set(valuesOf(html, 'value')), new Set([text, 'on']))
  assert.deepEqual(valuesOf(html, 'title'), [text])
  assert.ok(valuesOf(html, 'type').includes(text))
})

it('takes attributes as a template author writes them', async (t) => {
  const own = { type: 'text', id: 'command-name', name: 'name', value: '', required: true }
  const { required: _, ...optional } = own
  for (const [written, expected] of Object.entries({
    "{ class: 'a' }, title='b'": { ...own, class: 'a', title: 'b' },
    none: own,
    '{ id: notGiven, type: notGiven }': own,
    '{ required: false }': optional,
    'required=none, autofocus=true': { ...optional, autofocus: true },
    "{ 'data-turbo': false, spellcheck: false }": { ...own, 'data-turbo': 'false', spellcheck: 'false' },
    "title=quoted('a & b')": { ...own, title: '"a & b"' },
    map: { ...own, size: '3' },
  })) {
    const template = `{% macro quoted(x) %}"{{ x }}"{% endmacro %}{{ form().input('name', ${written}) }}`
    const html = await rendered(t, template, { command: new Order(), map: new Map([['size', 3]]) })
    assert.deepEqual(tags(html), [expected], written)
  }
})

it("takes a label's text and attributes in any order of writing", async (t) => {
  for (const [written, rest] of Object.entries({
    "'<Who>'": '>&lt;Who&gt;',
    "'<b>Who</b>' | safe, { class: 'a' }": ' class="a"><b>Who</b>',
    "{ class: 'a' }": ' class="a">Name',
    "none, { class: 'a' }": ' class="a">Name',
    "class='a', text='Who'": ' class="a">Who',
    '7': '>7',
  })) {
    const html = await rendered(t, `{{ form().label('name', ${written}) }}`, { command: new Order() })
    assert.equal(html, `<label for="command-name"${rest}</label>`)
  }
})

it('describes a field for markup of your own', async (t) => {
  const form = await formOf(t, Order, "{{ f.field('lines[0][sku]') | dump | safe }}")
  assert.deepEqual(JSON.parse(await form.post('lines[0].sku=+')), {
    name: 'lines[0].sku',
    id: 'command-lines-0-sku',
    label: 'Sku',
    value: ' ',
    errors: ['Sku is required'],
    constraints: { type: 'text', required: true },
  })
})

it('finds the errors of a command wherever the model holds them', async (t) => {
  const result = new DataBinder(new Order(), { objectName: 'order' }).bind({ orderDate: 'x' })
  for (const [model, argument] of [
    [result.model, "'order'"],
    [result.model, "objectName='order'"],
    [result.model, 'order'],
    [{ result }, "'order'"],
    [{ result }, "'result'"],
    [{ draft: result.target, result }, "'draft'"],
  ] as const) {
    assert.equal(await rendered(t, `{{ form(${argument}).field('orderDate').value }}`, model), 'x', argument)
  }
})

it('names the mistake in a template', async (t) => {
  for (const [call, message] of Object.entries({
    "form('order').input('nmae')": /page\.njk.*\n.*Order has no field "nmae"\. Did you mean "name"\?/,
    "form('order').errors('lines[0].sk')": /Did you mean "lines\[0\]\.sku"/,
    "form('ordre')": /no command named "ordre"\. Did you mean "order"/,
    'form(order.lines)': /takes a name in the model/,
    "form('order').input('lines')": /"lines" is not a single value.*"lines\[0\]\.sku"/,
    "form('order').input('name', 'wide')": /attributes of a form helper are an object/,
    "form('order').input('name', { 'a b': 1 })": /"a b" is not the name of an attribute/,
  })) {
    await assert.rejects(rendered(t, `{{ ${call} }}`, { order: new Order() }), message)
  }
})

it("writes a kept form's id as its state, and the charset where the dispatcher expects another", async (t) => {
  const views = folderOf(t, { 'form.njk': '{{ form().state() }}{{ formId }}' })
  const controller = new SimpleFormController({
    commandClass: Line,
    sessionForm: true,
    formView: 'form',
    successView: 'form',
  })
  const client = await serve(t, new Dispatcher({ views }).map('/form', controller).middleware())
  assert.match((await client.get('/form')).text, /^<input type="hidden" name="_form" value="([^"]+)">\1$/)
  const state = (charset: string) => rendered(t, '{{ form().state() }}', { command: new Line() }, { charset })
  assert.equal(await state('utf-8'), '')
  assert.deepEqual(untouched(await state('gbk')), [['_charset_', 'UTF-8']])
})

it('gives another template engine the same helpers', async (t) => {
  const view: View = {
    contentType: 'text/html',
    render(model, request, response) {
      const { form, url, message } = templateHelpers(model, request)
      response.body = [url('edit'), message('required', 'It'), form().label('sku'), form().field('sku').value].join()
    },
  }
  const client = await siteOf(
    t,
    { edit: () => new ModelAndView(view, { command: new Line({ sku: 'a' }) }) },
    { initBinder: (_, binder) => binder.registerCustomEditor(String, { parse: String, print: (sku) => `#${sku}` }) },
  )
  assert.equal((await client.get('/edit')).text, '/edit,It is required,<label for="command-sku">Sku</label>,#a')
})
