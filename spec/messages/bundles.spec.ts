import assert from 'node:assert/strict'
import { join } from 'node:path'
import { describe, test, type TestContext } from 'node:test'
import { Dispatcher, MessageSource } from 'koa-multiaction'
import { folderOf, rendered } from '../views/site.js'

/** The base name `m` in a folder with these files, and the warnings from here on. */
function bundlesOf(t: TestContext, files: Record<string, string | Uint8Array>) {
  const folder = folderOf(t, files)
  const { mock } = t.mock.method(process, 'emitWarning', () => {})
  const warnings = () => mock.calls.map(({ arguments: [text] }) => String(text).replaceAll(folder + '/', ''))
  return { folder, basename: join(folder, 'm'), warnings }
}

test('of several base names the first wins, with its whole chain of locales', async (t) => {
  const { folder } = bundlesOf(t, { 'm.properties': 'a=first', 'n_de.properties': 'a=zweite\nb=nur hier' })
  const options = { messages: [join(folder, 'm'), join(folder, 'n')], locales: ['de'] }
  assert.equal(await rendered(t, "{{ message('a') }}, {{ message('b') }}", {}, options), 'first, nur hier')
  assert.throws(() => new Dispatcher({ messages: [join(folder, 'm'), join(folder, 'o')] }), /no .*o\.properties/)
})

test('a locale finds the file that Java would', (t) => {
  const names = ['', '_no', '_no_NO_NY', '_zh', '_zh_TW', '_iw', '_in']
  const { basename } = bundlesOf(t, Object.fromEntries(names.map((name) => [`m${name}.properties`, `a=m${name}`])))
  const messages = new MessageSource({ basename })
  const locales = ['nb-NO', 'nb', 'nn', 'nn-NO', 'zh-Hant', 'zh-HK', 'zh-Hans-SG', 'he-IL', 'id']
  assert.deepEqual(
    locales.map((locale) => messages.message('a', [], locale)),
    ['m_no', 'm_no', 'm_no', 'm_no_NO_NY', 'm_zh_TW', 'm_zh_TW', 'm_zh', 'm_iw', 'm_in'],
  )
})

test('a faulty file is an error only if its locale is offered', (t) => {
  const { basename, warnings } = bundlesOf(t, { 'm.properties': 'a=A', 'm_fr.properties': 'a=\\u12' })
  assert.doesNotThrow(() => new Dispatcher({ messages: basename, locales: ['en'] }))
  assert.match(warnings().join(), /^m_fr\.properties:1: .* skipped, since the locale fr is not offered\.$/)
  assert.throws(() => new Dispatcher({ messages: basename, locales: ['en', 'fr-CA'] }), /m_fr\.properties:1/)
})

test('a lone apostrophe is read as in Java, with a warning that names its line', (t) => {
  const text = "plain=C'est bon\ntaken=L'adresse {0} est prise\nright=L''adresse {0}"
  const { basename, warnings } = bundlesOf(t, { 'm_fr.properties': text })
  assert.equal(new MessageSource({ basename }).message('taken', ['x'], 'fr'), 'Ladresse {0} est prise')
  assert.match(warnings().join(), /^m_fr\.properties:2: "taken" has arguments and a lone apostrophe[^\n]*$/)
  assert.doesNotThrow(() => new Dispatcher({ messages: basename, locales: ['en'] }))
  assert.equal(warnings().length, 1)
})

describe('a byte order mark', () => {
  for (const [where, text] of Object.entries({
    'twice at the start': '\ufeff\ufeffa=1\nb=2',
    'where two files were joined': '\ufeffa=1\r\n\ufeffb=2',
    'before a comment': 'a=1\n\ufeff# b=3\nb=2',
    'that native2ascii escaped': '\\ufeffa=1\n\\u00ef\\u00bb\\u00bfb=2',
  })) {
    test(`${where} loses no key`, (t) => {
      const { basename, warnings } = bundlesOf(t, { 'm.properties': text })
      const messages = new MessageSource({ basename })
      assert.deepEqual([messages.message('a'), messages.message('b'), warnings()], ['1', '2', []])
    })
  }

  test('inside a line is named in a warning', (t) => {
    const { basename, warnings } = bundlesOf(t, { 'm.properties': '#\na=1\ufeffb=2' })
    assert.doesNotThrow(() => new MessageSource({ basename }))
    assert.match(warnings().join(), /^m\.properties:2: .* two files were joined/)
  })
})

describe('a base file that is not in UTF-8', () => {
  for (const [charset, hex] of Object.entries({
    GBK: 'c4e3bac3cac0bde7',
    'GBK, one character': 'cac7',
    Big5: 'a4a4a4e5',
    'EUC-KR': 'bbe7bfebc0da',
    'Shift JIS': '836583588367',
    'windows-1251': 'cff0e8e2e5f2',
    'ISO-8859-2': '486173b36f',
  })) {
    test(`is named in a warning if it is in ${charset}`, (t) => {
      const bytes = Buffer.concat([Buffer.from('a=1\nb='), Buffer.from(hex, 'hex')])
      const { basename, warnings } = bundlesOf(t, { 'm.properties': bytes })
      assert.doesNotThrow(() => new MessageSource({ basename }))
      assert.match(warnings().join(), /^m\.properties:2: .* another charset/)
    })
  }

  test('is read without a warning if it is Western', (t) => {
    const text = 'a=«\u00a0Été créé\u00a0»\nb=Größe, ação, päättää, Þýðing\nc=à\nd=¿Qué?'
    const { basename, warnings } = bundlesOf(t, { 'm.properties': Buffer.from(text, 'latin1') })
    assert.deepEqual([new MessageSource({ basename }).message('c'), warnings()], ['à', []])
  })
})

test('a file that is nearly named for a locale is named in a warning', (t) => {
  const near = ['M_it.properties', 'm-de.properties', 'm.fr-CA.properties', 'm_es.properties.txt']
  const others = ['m.properties', 'm-admin.properties', 'm-old.properties', 'mail.properties', 'm.properties.bak']
  const { basename, warnings } = bundlesOf(t, Object.fromEntries([...near, ...others].map((name) => [name, 'a=A'])))
  assert.equal(new MessageSource({ basename }).message('a'), 'A')
  assert.deepEqual(
    warnings().map((text) => text.replace(/ is not read.* name it/, '')),
    near.map((name, index) => `${name} m_${['it', 'de', 'fr_CA', 'es'][index]}.properties.`),
  )
})

test('a no-break space or an invisible one around a key is a space', (t) => {
  const lines = [
    'a\u00a0=A',
    'b \u00a0= B',
    '\u00a0\u3000c\u200b: C',
    'd\u00a0D',
    '\u00a0# e=E',
    'f\u00a0g=\u00a0G',
    'h \u00a0H',
  ]
  const { basename } = bundlesOf(t, { 'm.properties': lines.join('\n') })
  const messages = new MessageSource({ basename })
  assert.deepEqual(
    ['a', 'b', 'c', 'd', '\u00a0#', 'f\u00a0g', 'h'].map((code) => messages.message(code)),
    ['A', 'B', 'C', 'D', '\u00a0#', '\u00a0G', '\u00a0H'],
  )
})

describe('a base file that is read as windows-1252', () => {
  const warningsFor = (t: TestContext, value: string) => {
    const { basename, warnings } = bundlesOf(t, { 'm.properties': Buffer.from(`a=A\nb=${value}`, 'latin1') })
    assert.equal(new MessageSource({ basename }).message('a'), 'A')
    return warnings().join()
  }
  const SHIFT_JIS = ['\x96\xbc\x91O', '\x93\xfa', '\x94N', '{0}\x89~', '\x93d\x98b']
  const MAC_ROMAN = [
    'Gr\x9f\xa7e',
    'L\x9aschen',
    '\x80ndern',
    'caf\x8e',
    'a\x96o',
    'informaci\x97n',
    'm\x87s',
    'voil\x88',
    'Z\x8ahler',
    '\x86bersicht',
  ]
  const WESTERN = [
    '\x84Gr\xfc\xdfe\x93',
    '\x93{0}\x94',
    'don\x92t',
    '5 \x80',
    '\x80{0}',
    '\xa7 5',
    'c\x9cur',
    'A\x96Z',
    'Wait\x85',
    '\x85',
    '\x96',
    'Acme\x99',
    '\xbfQu\xe9?',
    '\xc9t\xe9',
    '\x93Yes\x94',
    '\x95 One',
  ]
  for (const value of [...SHIFT_JIS, ...MAC_ROMAN]) {
    test(`gets a warning for ${escape(value)}`, (t) =>
      assert.match(warningsFor(t, value), /^m\.properties:2: .* another charset/))
  }
  for (const value of WESTERN) test(`gets none for ${escape(value)}`, (t) => assert.equal(warningsFor(t, value), ''))
})
