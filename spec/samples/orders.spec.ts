import assert from 'node:assert/strict'
import { after, describe, test } from 'node:test'
import { inputsOf, ordersOf, startSamples, Tab } from '../support/samples.js'

const samples = await startSamples({ after })
const open = (path: string) => Tab.open(samples.visitor(), path)
const placedBy = (customer: string) => ordersOf(samples.visitor(), customer)

describe('the order form', () => {
  const ORDER = {
    phone: '202.555.0142',
    orderDate: '20-01-2030',
    deliveryDate: 'Jan 27, 2030',
    'lines[0].product': 'assam',
  }

  test('adds and removes lines without validating, and prints values by their editors', async () => {
    const tab = await open('/orders/new')
    await tab.submit({ ...ORDER, orderDate: '05-01-2030', addLine: '' })
    assert.equal(tab.status, 200)
    assert.doesNotMatch(tab.text, /is required/)
    const { phone, orderDate, deliveryDate } = inputsOf(tab.text)
    assert.deepEqual([phone, orderDate, deliveryDate], ['(202) 555-0142', '5-01-2030', 'Jan 27, 2030'])

    await tab.submit({ 'lines[1].product': 'sencha', 'lines[1].quantity': '2', addLine: '' })
    await tab.submit({ 'lines[2].product': 'jasmine', removeLine: '0' })
    await tab.submit({ customer: 'Lines' })
    assert.deepEqual(await placedBy('Lines'), [{ items: '2 × Sencha, 1 × Jasmine', cents: 2650 }])
    assert.match(tab.text, /Order \d+ was placed[^]*\$26\.50/)
  })

  test('shows bad input as typed, and takes the correction', async () => {
    const tab = await open('/orders/new')
    for (const [name, typed, message] of [
      ['phone', '555', /Phone must be a number like \(202\) 555-0142/],
      ['orderDate', 'Jan 20, 2030', /Order date must be a date like 20-01-1990/],
      ['deliveryDate', '27-01-2030', /Delivery date must be a date like Jan 20, 1990/],
      ['deliveryDate', 'Jan 19, 2030', /must not be before the order date/],
      ['lines[0].quantity', '100', /Quantity must be at most 99/],
    ] as const) {
      await tab.submit({ ...ORDER, customer: 'Corrected', [name]: typed })
      assert.deepEqual([tab.status, inputsOf(tab.text)[name]], [422, typed])
      assert.match(tab.text, message)
    }
    await tab.submit({ 'lines[0].quantity': '3' })
    assert.deepEqual(await placedBy('Corrected'), [{ items: '3 × Assam', cents: 1950 }])
  })

  test('cancels without placing the order', async () => {
    const tab = await open('/orders/new')
    await tab.submit({ ...ORDER, customer: 'Cancelled', _cancel: '' })
    assert.equal(tab.path, '/orders')
    assert.deepEqual(await placedBy('Cancelled'), [])
  })

  test('places one order for fifty copies of a submit', async () => {
    const tab = await open('/orders/new')
    const form = { ...inputsOf(tab.text), ...ORDER, customer: 'Fifty' }
    const answers = await Promise.all(Array.from({ length: 50 }, () => tab.client.post('/orders/new', { form })))
    assert.deepEqual(new Set(answers.map((one) => `${one.status} ${one.headers.location}`)), new Set(['303 /orders']))
    assert.equal((await placedBy('Fifty')).length, 1)
  })
})

describe('the checkout wizard', () => {
  const stepOf = (tab: Tab) => /<title>Checkout: (\w+)/.exec(tab.text)?.[1]

  test('validates each page before the next, and the terms before finishing', async () => {
    const tab = await open('/orders/checkout')
    for (const [values, status, step] of [
      [{ 'line.quantity': '0', _target1: '' }, 422, 'Basket'],
      [{ 'line.product': 'sencha', 'line.quantity': '4', _target1: '' }, 200, 'Customer'],
      [{ _target2: '' }, 422, 'Customer'],
      [{ customer: 'Shipped', _target2: '' }, 200, 'Address'],
      [{ _target3: '' }, 422, 'Address'],
      [
        { 'address.street': '1 Main St', 'address.city': 'Springfield', 'address.zip': '1', _target3: '' },
        422,
        'Address',
      ],
      [{ 'address.zip': '20001', _target3: '' }, 200, 'Review'],
      [{ _finish: '' }, 422, 'Review'],
    ] as const) {
      await tab.submit(values)
      assert.deepEqual([tab.status, stepOf(tab)], [status, step], JSON.stringify(values))
    }
    await tab.submit({ terms: 'on', _finish: '' })
    assert.deepEqual(await placedBy('Shipped'), [{ items: '4 × Sencha', cents: 3700 }])
  })

  test('skips the address in both directions for an order that is collected, even one half typed', async () => {
    const tab = await open('/orders/checkout')
    for (const [values, step] of [
      [{ 'line.product': 'assam', _target1: '' }, 'Customer'],
      [{ customer: 'Collected', _target2: '' }, 'Address'],
      [{ 'address.zip': 'half', _target1: '' }, 'Customer'],
      [{ delivery: 'collect', _target2: '' }, 'Review'],
      [{ _target2: '' }, 'Customer'],
      [{ _target2: '' }, 'Review'],
    ] as const) {
      await tab.submit(values)
      assert.equal(stepOf(tab), step, JSON.stringify(values))
    }
    await tab.submit({ terms: 'on', _finish: '' })
    assert.equal((await placedBy('Collected')).length, 1)
  })

  test('cannot be finished from its first page, and can be cancelled', async () => {
    const tab = await open('/orders/checkout')
    await tab.submit({ 'line.product': 'assam', customer: 'Hasty', delivery: 'collect', terms: 'on', _finish: '' })
    assert.deepEqual([tab.status, stepOf(tab)], [422, 'Customer'])
    await tab.submit({ _cancel: '' })
    assert.equal(tab.path, '/orders')
    assert.deepEqual(await placedBy('Hasty'), [])
  })
})

describe('the gift card', () => {
  test('has a form with errors and a receipt that can both be reloaded', async () => {
    const tab = await open('/orders/gift-card')
    await tab.submit({ customer: 'Giver', recipient: 'friend@example.com', amount: '19.999' })
    await tab.reload()
    assert.equal(inputsOf(tab.text).amount, '19.999')
    assert.match(tab.text, /at most 2 decimal places/)

    await tab.submit({ amount: '19.99', orderNumber: '777' })
    const receipt = tab.text
    assert.match(receipt, /Receipt for order (?!777)\d+[^]*\$19\.99/)
    await tab.reload()
    assert.equal(tab.text, receipt)
    assert.deepEqual(await placedBy('Giver'), [{ items: 'Gift card', cents: 1999 }])

    const stranger = await open(tab.path)
    assert.match(stranger.text, /That page has expired/)
    assert.doesNotMatch(stranger.text, /friend@example/)
  })
})
