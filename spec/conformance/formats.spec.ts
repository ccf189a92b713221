import assert from 'node:assert/strict'
import { readFileSync } from 'node:fs'
import { test } from 'node:test'
import { Dispatcher, templateHelpers, type ActionRequest } from 'koa-multiaction'
import { serve } from '../support/http.js'
import { controllerOf } from '../views/site.js'

type Filter = 'formatDate' | 'formatNumber'
type Row = [Filter, locale: string, format: string, options: object, [value: unknown, printed: string][]]

const rows: Row[] = JSON.parse(readFileSync(new URL('formats.json', import.meta.url), 'utf8'))

/** Month names and currency symbols come from Node's CLDR, which has changed these since that of JDK 17. */
const NEWER_WORDING = new Map([
  ['nl-NL medium', /\./g],
  ['fr-CA currency', /\u00a0CA/g],
  ['id-ID currency', /\u00a0/g],
])

/** Swiss French groups digits with a narrow space in JDK 17 and up to ICU 78.2, and with an apostrophe from 78.3 on. */
const SWISS_GROUP = new Intl.NumberFormat('fr-CH').formatToParts(10_000).find(({ type }) => type === 'group')!.value

/** JDK 17 prints the double 1e23 with nines, and rounds this exact tie up where it promises half to even. */
const CORRECTED = new Map([
  ['99999999999999990000000.0%', '100000000000000000000000.0%'],
  ['0.###E0 1.235E4', '1.234E4'],
])

for (const filter of ['formatDate', 'formatNumber'] as const) {
  test(`${filter} prints formats.json as JDK 17 does`, async (t) => {
    const own = rows.filter(([name]) => name === filter)
    const print = (request: ActionRequest) =>
      own.map(([, locale, format, options, pairs]) => {
        request.locale = locale
        return pairs.map(([value]) => templateHelpers({}, request).mvc[filter](value, format, options))
      })
    const client = await serve(t, new Dispatcher().map('/*', controllerOf({ print })).middleware())
    const printed: string[][] = (await client.get('/print')).json
    assert.ok(own.length > 100)

    own.forEach(([, locale, format, , pairs], index) => {
      const comparable = (text: string) => text.replace(NEWER_WORDING.get(`${locale} ${format}`) ?? /^$/, '')
      const expected = pairs
        .map(([, text]) => CORRECTED.get(text) ?? CORRECTED.get(`${format} ${text}`) ?? text)
        .map((text) => (locale === 'fr-CH' ? text.replace(/(?<=\d)\u202f(?=\d)/g, SWISS_GROUP) : text))
      assert.deepEqual(
        [locale, format, ...printed[index]!.map(comparable)],
        [locale, format, ...expected.map(comparable)],
      )
    })
  })
}
