import assert from 'node:assert/strict'
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { describe, it, type TestContext } from 'node:test'
import { Command, field, MessageSource } from 'koa-multiaction'
import { submit } from '../binding/submit.js'

function fromFiles(t: TestContext, files: Record<string, string | Uint8Array>) {
  const folder = mkdtempSync(join(tmpdir(), 'messages-'))
  t.after(() => rmSync(folder, { recursive: true }))
  for (const [name, content] of Object.entries(files)) writeFileSync(join(folder, name), content)
  return new MessageSource({ basename: join(folder, 'messages') })
}

describe('message files', () => {
  it('fall back from region to language to the base file, code by code', (t) => {
    const messages = fromFiles(t, {
      'messages.properties': 'a=base\nb=base\nc=base',
      'messages_de.properties': 'a=de\nb=de',
      'messages_de_CH.properties': 'a=ch',
      'messages_zh_CN.xml':
        '<!DOCTYPE properties SYSTEM "http://java.sun.com/dtd/properties.dtd"><properties><entry key="a">中</entry></properties>',
      'messages2.properties': 'c=another base name',
    })
    const all = (locale: string) => ['a', 'b', 'c'].map((code) => messages.message(code, [], locale)).join(' ')
    assert.deepEqual(['de-CH', 'de_CH', 'de-AT', 'zh-Hans-CN', 'fr', 'no such'].map(all), [
      'ch de base',
      'ch de base',
      'de de base',
      '中 base base',
      'base base base',
      'base base base',
    ])
  })

  it('read the same in UTF-8, UTF-16, ISO-8859-1 and escapes', (t) => {
    const text = 'a=Grüße\r\n'
    const spellings = [
      text,
      `\uFEFF${text}`,
      Buffer.from(`\uFEFF${text}`, 'utf16le'),
      Buffer.from(text, 'latin1'),
      'a=Gr\\u00fc\\u00dfe',
    ]
    for (const content of spellings)
      assert.equal(fromFiles(t, { 'messages.properties': content }).message('a'), 'Grüße')
  })

  it('are refused, not garbled, in the legacy charset of another language', (t) => {
    for (const [name, bytes] of [
      ['messages_zh.properties', '\xd6\xd0'],
      ['messages_pl.properties', 'b\xb3\xb1d'],
    ]) {
      const files = { [name!]: Buffer.from(`a=1\nb=${bytes}`, 'latin1') }
      assert.throws(() => fromFiles(t, files), /properties:2: .* Save the file as UTF-8/)
    }
  })

  it('must exist', (t) => {
    assert.throws(() => fromFiles(t, {}), { name: 'ConfigurationError', message: /There is no .*messages\.properties/ })
    assert.throws(() => new MessageSource({}), /either a basename or bundles/)
  })

  it('name the line of a broken message', (t) => {
    const messages = fromFiles(t, { 'messages.properties': '# Greetings\nhello=Hello {name}' })
    assert.throws(
      () => messages.message('hello', ['Ada']),
      /messages\.properties:2: "hello" .* "name" is not the number/,
    )
  })
})

it('gives back a code that has no message', () => {
  const messages = new MessageSource({ bundles: {} })
  for (const code of ['no.such', 'constructor', '__proto__']) assert.equal(messages.message(code, [1]), code)
})

it('formats dates and numbers for the locale', () => {
  const messages = new MessageSource({ bundles: { '': { due: '{0,date,long}: {1,number,#,##0.00}' } } })
  assert.equal(messages.message('due', [new Date('1990-01-20'), 1234.5], 'de'), '20. Januar 1990: 1.234,50')
})

describe('the message of an error', () => {
  class Order extends Command({
    orderDate: field.date({ pattern: 'd-MM-yyyy' }),
    size: field.integer({ minimum: 2 }),
  }) {}
  const errors = async (locale?: string) =>
    (await submit(new Order(), 'orderDate=x&size=1', { objectName: 'order', locale })).fieldErrors

  it('is a sentence in a built-in language, or else in English', async () => {
    const sentences = {
      en: 'Order date must be a date like 20-01-1990',
      ko: 'Order date must be a date like 20-01-1990',
      fr: 'Order date doit être une date comme 20-01-1990',
      'de-AT': 'Order date muss ein Datum wie 20-01-1990 sein',
      'zh-CN': 'Order date必须是日期，例如 20-01-1990',
    }
    for (const [locale, sentence] of Object.entries(sentences))
      assert.equal((await errors(locale))[0]!.message, sentence)
  })

  const cases: [string, Record<string, string>, string][] = [
    [
      'names the field by its label',
      { orderDate: 'Day', 'order.orderDate': "Order's day" },
      "Order's day must be a date like 20-01-1990",
    ],
    ['can be overridden', { typeMismatch: '{0}? Try {1}' }, 'Order date? Try 20-01-1990'],
    ["is found by Java's name for the type", { typeMismatch: 'any', 'typeMismatch.java.util.Date': 'java' }, 'java'],
    ['is that of the first code', { 'typeMismatch.date': 'type', 'typeMismatch.orderDate': 'field' }, 'field'],
    ['keeps the apostrophe of a plain sentence', { typeMismatch: "That's no date" }, "That's no date"],
    ['reads a doubled apostrophe as Java does', { typeMismatch: "That''s no date" }, "That's no date"],
  ]
  for (const [name, bundle, expected] of cases) {
    it(name, async () =>
      assert.equal(new MessageSource({ bundles: { '': bundle } }).message((await errors())[0]!), expected),
    )
  }

  it('is worded again in another locale, with the limit as a number', async () => {
    const messages = new MessageSource({ bundles: { de: { size: 'Größe' }, fr: { minimum: '{0} ≥ {1,number,0.0}' } } })
    const error = (await errors())[1]!
    assert.deepEqual(
      ['de', 'fr'].map((locale) => messages.message(error, null, locale)),
      ['Größe muss mindestens 2 sein', 'Size ≥ 2,0'],
    )
  })

  it("is the file's for a code of your own, else the one given, else a general one", async () => {
    const result = await submit(new Order(), 'orderDate=1-1-2000&size=2')
    result.rejectValue('size', 'soldOut', { args: [1], message: 'Only {0} left' })
    result.rejectValue('size', 'odd')
    result.rejectValue('size', 'minimum')
    const messages = new MessageSource({ bundles: { de: { soldOut: 'Nur noch {0}', odd: '{0} ist ungerade' } } })
    assert.deepEqual(
      result.fieldErrors.map((error) => error.message),
      ['Only 1 left', 'Size is not valid', 'Size is not valid'],
    )
    assert.deepEqual(
      result.fieldErrors.map((error) => messages.message(error, null, 'de')),
      ['Nur noch 1', 'Size ist ungerade', 'Size ist ungültig'],
    )
  })
})
