import assert from 'node:assert/strict'
import { it } from 'node:test'
import { Command, Dispatcher, field, MessageSource, SimpleFormController } from 'koa-multiaction'
import { serve } from '../../support/http.js'
import { folderOf, formOf, tags, untouched } from '../site.js'

class Order extends Command({
  gift: field.boolean().default(true),
  status: field.enum(['NEW', 'PAID']),
  size: field.enum(['S', 'L']).optional(),
  tags: field.set(field.enum(['a', 'b'])).default(new Set()),
  owner: field.integer().optional(),
  price: field.decimal({ localized: true }).optional(),
  days: field.list(field.date({ pattern: 'd-MM-yyyy' }), { minItems: 1 }),
}) {}

const marker = (name: string) => `<input type="hidden" name="_${name}" value="on">`
const options = (html: string) => html.replace(/^.*<select[^>]*>|<\/select>$/g, '')

it('writes a marker before a checkbox, so that unticking it beats the default', async (t) => {
  const form = await formOf(t, Order, "{{ f.checkbox('gift') }}")
  const box = '<input type="checkbox" id="command-gift" name="gift" value="true"'
  assert.equal(await form.show(), `${marker('gift')}${box} checked>`)
  assert.equal(await form.post('_gift=on'), `${marker('gift')}${box}>`)
})

it('writes the marker of every control that may send nothing, and none if it is disabled', async (t) => {
  for (const call of ["input('gift'", "checkbox('tags', { value: 'a' }", "checkboxes('tags'", "select('tags'"]) {
    const form = await formOf(t, Order, `{{ f.${call}, disabled=off, form='other') }}`)
    const [first, second] = tags(await form.show(undefined, { off: false }), '(?:input|select)')
    assert.deepEqual(first, { type: 'hidden', name: `_${second!['name']}`, value: 'on', form: 'other' }, call)
    assert.doesNotMatch(await form.show(undefined, { off: true }), /name="_/, call)
  }
})

it('does not press the cancel button with the marker of a box named cancel', async (t) => {
  const commandClass = Command({ cancel: field.boolean().default(true) })
  const files = {
    'form.njk': "{{ form().checkbox('cancel') }}",
    'done.njk': '{{ command.cancel }}',
    'left.njk': 'left',
  }
  const controller = new SimpleFormController({
    commandClass,
    formView: 'form',
    successView: 'done',
    cancelView: 'left',
  })
  const client = await serve(t, new Dispatcher({ views: folderOf(t, files) }).map('/form', controller).middleware())
  const form = untouched((await client.get('/form')).text)
  assert.equal((await client.post('/form', { form })).text, 'true')
  assert.equal((await client.post('/form', { form: form.filter(([name]) => name !== 'cancel') })).text, 'false')
})

it("offers an enum's values, labelled by messages, after a blank if none is needed or chosen", async (t) => {
  const messages = new MessageSource({ bundles: { '': { 'status.PAID': 'Paid & done' } } })
  const form = await formOf(t, Order, '{{ f.select(path) }}', { messages })
  const chosen = new Order({ status: 'PAID', size: 'L' })
  assert.equal(
    await form.show(chosen, { path: 'status' }),
    '<select id="command-status" name="status" required><option value="NEW">NEW</option>' +
      '<option value="PAID" selected>Paid &amp; done</option></select>',
  )
  assert.match(
    options(await form.show(new Order(), { path: 'status' })),
    /^<option value=""><\/option><option value="N/,
  )
  assert.match(options(await form.show(chosen, { path: 'size' })), /^<option value=""><.*"L" selected/)
})

it('takes choices in every shape', async (t) => {
  const expected = '<option value=""></option><option value="1">Ann</option><option value="2" selected>Bo</option>'
  const rows = [
    { id: 1, name: 'Ann' },
    { id: 2, name: 'Bo' },
  ]
  const model = { rows, map: new Map(rows.map(({ id, name }) => [id, name])) }
  for (const choices of [
    "[[1, 'Ann'], [2, 'Bo']]",
    "[{ value: 1, label: 'Ann' }, { value: 2, label: 'Bo' }]",
    "{ '1': 'Ann', '2': 'Bo' }",
    'map',
    'choices=map',
    "rows, { itemValue: 'id', itemLabel: 'name' }",
    "rows, itemValue='id', itemLabel='name'",
  ]) {
    const form = await formOf(t, Order, `{{ f.select('owner', ${choices}) }}`)
    assert.equal(options(await form.show(new Order({ owner: 2 }), model)), expected, choices)
  }
})

it('takes keyword arguments for attributes, and not for choices', async (t) => {
  const html = await (await formOf(t, Order, "{{ f.select('status', class='wide') }}")).show()
  assert.equal(tags(html)[0]!['class'], 'wide')
  assert.deepEqual(
    tags(html, 'option').map(({ value }) => value),
    ['', 'NEW', 'PAID'],
  )
})

it("prints choices by the field's editor, so that they bind", async (t) => {
  const template = "{{ f.select('price', ['1.5', 2.5]) }}{{ f.select('days', days) }}"
  const form = await formOf(t, Order, template, { locales: ['de'] })
  const days = [new Date('2020-03-04'), new Date('2020-03-05')]
  const html = await form.show(new Order({ price: '1.5', days: days.slice(1) }), { days })
  assert.deepEqual(tags(html, 'option'), [
    { value: '' },
    { value: '1,5', selected: true },
    { value: '2,5' },
    { value: '4-03-2020' },
    { value: '5-03-2020', selected: true },
  ])
  assert.deepEqual(tags(html, 'select')[1], { id: 'command-days', name: 'days', multiple: true, required: true })
})

it('still offers a value that is no choice, held or rejected', async (t) => {
  const form = await formOf(t, Order, "{{ f.select('owner', [1]) }}")
  assert.match(await form.show(new Order({ owner: 7 })), /<option value="7" selected>7</)
  assert.match(await form.post({ owner: 'x' }), /<option value="x" selected>x</)
})

it('writes a group in its own fieldset, and what is ticked comes back', async (t) => {
  const form = await formOf(t, Order, "{{ f.checkboxes('tags') }}\n{{ f.radios('status', legend='State') }}")
  const html = await form.show(new Order({ tags: new Set(['b']), status: 'PAID' }))
  assert.deepEqual(html.split('\n'), [
    `<fieldset id="command-tags"><legend>Tags</legend>${marker('tags')}` +
      '<label><input type="checkbox" name="tags" value="a"> a</label>' +
      '<label><input type="checkbox" name="tags" value="b" checked> b</label></fieldset>',
    '<fieldset id="command-status"><legend>State</legend>' +
      '<label><input type="radio" name="status" required value="NEW"> NEW</label>' +
      '<label><input type="radio" name="status" required value="PAID" checked> PAID</label></fieldset>',
  ])
  await form.post(untouched(html))
  assert.deepEqual(form.bound().target, new Order({ tags: new Set(['b']), status: 'PAID' }))
})

it('ticks the single boxes and radios that a template lays out itself', async (t) => {
  const template = `{% for value in ['a', 'b'] %}{{ f.checkbox('tags', value=value) }}{% endfor %}
    {% for value in [true, false] %}{{ f.input('gift', type='radio', value=value) }}{% endfor %}`
  const html = await (await formOf(t, Order, template)).show(new Order({ tags: new Set(['b']), gift: false }))
  assert.deepEqual(
    tags(html).flatMap(({ id, checked = false }) => (id ? [[id, checked]] : [])),
    [
      ['command-tags--is-a', false],
      ['command-tags--is-b', true],
      ['command-gift--is-true', false],
      ['command-gift--is-false', true],
    ],
  )
})

it('says what is wrong with choices', async (t) => {
  for (const [call, message] of Object.entries({
    "select('owner')": /"owner" needs a list of choices/,
    "select('owner', [{ id: 1 }])": /give itemValue and itemLabel/,
    "select('owner', [{ id: 1 }], itemValue='di')": /no property "di"/,
    "checkbox('tags')": /"tags" needs a value/,
  })) {
    await assert.rejects((await formOf(t, Order, `{{ f.${call} }}`)).show(), message)
  }
})
