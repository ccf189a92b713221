import assert from 'node:assert/strict'
import { describe, test } from 'node:test'
import { NunjucksViewResolver } from 'koa-multiaction'
import { folderOf, rendered, siteOf } from '../site.js'

const at = new Date('2019-03-14T23:09:26Z')

describe('formatDate', () => {
  test("uses the request's locale and the dispatcher's zone, in macros too", async (t) => {
    const page = `{% macro day(date) %}{{ date | formatDate('EEE d. MMMM') }}{% endmacro %}{{ at | formatDate }}|{{ day(at) }}`
    const text = await rendered(t, page, { at }, { locales: ['de'], timeZone: 'Europe/Berlin' })
    assert.equal(text, '15.03.2019|Fr. 15. März')
  })

  test('prints the time, or both, in a style and a zone of its own', async (t) => {
    const calls = ["type='time'", "'short', type='both'", "'long', timeStyle='short'", "'H:mm', timeZone='Asia/Tokyo'"]
    assert.equal(
      await rendered(t, calls.map((call) => `{{ at | formatDate(${call}) }}`).join('|'), { at }),
      '11:09:26 PM|3/14/19, 11:09 PM|March 14, 2019, 11:09 PM|8:09',
    )
  })

  for (const timeZone of ['Pacific/Honolulu', 'Pacific/Apia', 'America/Sao_Paulo']) {
    test(`prints a day, time, month or week as it is written, in ${timeZone}`, async (t) => {
      // Apia skipped the second day, and São Paulo the midnight of the third.
      const values = ['1990-05-17', '2011-12-30', '2018-11-04', '09:30', '2030-12', '2021-W01']
      const page = `{% for value in values %}{{ value | formatDate }}|{% endfor %}{{ values[5] | formatDate('w/YYYY, d MMM') }}`
      assert.equal(
        await rendered(t, page, { values }, { timeZone }),
        'May 17, 1990|Dec 30, 2011|Nov 4, 2018|9:30:00 AM|Dec 2030|2021-W01|1/2021, 4 Jan',
      )
    })
  }

  test('takes milliseconds and ISO 8601, and prints nothing for a missing value', async (t) => {
    const values = [0, '2019-03-14T23:09:26Z', '2019-03-14 23:09:26', null, undefined, '']
    const page = `{% for value in values %}{{ value | formatDate('d HH:mm') }}|{% endfor %}`
    assert.equal(await rendered(t, page, { values }, { timeZone: 'Europe/Berlin' }), '1 01:00|15 00:09|14 23:09||||')
  })

  test('falls back to the styles of Intl in other languages', async (t) => {
    assert.equal(await rendered(t, "{{ at | formatDate('long') }}", { at }, { locales: ['sw'] }), '14 Machi 2019')
  })
})

test('formatNumber keeps every digit of a decimal or bigint, and takes a currency', async (t) => {
  const model = { exact: '9007199254740993.005', big: 2n ** 64n, object: { toString: () => '1.5' } }
  const page = `{{ exact | formatNumber }}|{{ big | formatNumber('#') }}|{{ object | formatNumber(currency='USD') }}|{{ missing | formatNumber }}`
  assert.equal(
    await rendered(t, page, model, { locales: ['de'] }),
    '9.007.199.254.740.993,005|18446744073709551616|1,50\u00a0$|',
  )
})

for (const [expression, cause] of [
  ["'17.05.1990' | formatDate", /needs a Date.* but got "17.05.1990"/],
  ["'2019-02-30' | formatDate", /but got "2019-02-30"/],
  ["'2021-W53' | formatDate", /but got "2021-W53"/],
  ["0 | formatDate('qq')", /unsupported letter "q"/],
  ["0 | formatDate(type='bth')", /Did you mean "both"/],
  ["0 | formatDate(zone='UTC')", /no option "zone"/],
  ["0 | formatDate(timeZone='Berlin')", /"Berlin" is not a time zone/],
  ["'1,5' | formatNumber", /needs a number.* but got "1,5"/],
  ["1 | formatNumber('money')", /"money" is malformed/],
  ["1 | formatNumber(currency='€')", /not the code of a currency/],
] as const) {
  test(`${expression} fails with its cause`, (t) => assert.rejects(rendered(t, `{{ ${expression} }}`), cause))
}

test('empty is true of what has no content, but not of 0, false or a date', async (t) => {
  const page = `{% for value in values %}{{ value | empty }}{% endfor %}`
  assert.equal(
    await rendered(t, page, { values: [null, undefined, '', [], {}, new Map(), new Set()] }),
    'true'.repeat(7),
  )
  assert.equal(await rendered(t, page, { values: [0, false, ' ', [0], { a: 1 }, new Set([1]), at] }), 'false'.repeat(7))
})

test("an application's filter of the same name wins", async (t) => {
  const root = folderOf(t, { 'page.njk': '{{ 0 | formatDate }} {{ mvc.formatDate(0) }}' })
  const views = new NunjucksViewResolver({ root, configure: (engine) => engine.addFilter('formatDate', () => 'mine') })
  const client = await siteOf(t, { page: () => ({}) }, { views })
  assert.equal((await client.get('/page')).text, 'mine Jan 1, 1970')
})

test('a template that uses no helper or filter renders without a request from a dispatcher', async (t) => {
  const view = new NunjucksViewResolver({ root: folderOf(t, { 'mail.njk': 'Dear {{ name }}' }) }).resolve('mail')!
  const response = { body: '' }
  await view.render({ name: 'Ada' }, {} as never, response as never)
  assert.equal(response.body, 'Dear Ada')
})
