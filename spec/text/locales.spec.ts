import assert from 'node:assert/strict'
import { execFileSync } from 'node:child_process'
import { test } from 'node:test'
import { canonicalLocale, isTimeZone } from '../../lib/text/locale.js'

test('a locale gets its BCP 47 spelling', () => {
  assert.deepEqual(['de_DE', 'EN-us', 'zh_hant_tw', 'xx'].map(canonicalLocale), ['de-DE', 'en-US', 'zh-Hant-TW', 'xx'])
})

test('a malformed locale has none', () => {
  for (const text of ['', ' ', '*', 'de-', 'de DE', '../de', 'de-DE,en', `en-x${'-a'.repeat(500)}`]) {
    assert.equal(canonicalLocale(text), undefined, text)
  }
})

test('a time zone is one that Intl knows', () => {
  for (const name of ['UTC', 'Europe/Berlin', 'asia/tokyo']) assert.equal(isTimeZone(name), true, name)
  for (const name of ['', 'Berlin', 'Europe/Berlin ']) assert.equal(isTimeZone(name), false, name)
})

test("an unknown locale is English, whatever the server's own language and zone", () => {
  const script = `
    import { compileMessage } from '${new URL('../../lib/text/message-format/message-format.ts', import.meta.url).href}'
    const message = compileMessage('{0} {1,date,d MMMM HH:mm} {1,date,long}')
    console.log(message([1234.5, 0], { locale: 'xx', timeZone: 'UTC' }))`
  const printed = execFileSync(process.execPath, ['--import=tsx', '--input-type=module', '--eval', script], {
    env: { ...process.env, LC_ALL: 'de_DE.UTF-8', TZ: 'Pacific/Honolulu' },
    encoding: 'utf8',
  })
  assert.equal(printed.trim(), '1,234.5 1 January 00:00 January 1, 1970')
})
