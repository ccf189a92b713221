import assert from 'node:assert/strict'
import { describe, test, type TestContext } from 'node:test'
import { localeChange, type ActionRequest, type LocaleChangeOptions } from 'koa-multiaction'
import { BROWSER, folderOf, siteOf } from '../../views/site.js'

function siteWith(t: TestContext, options: LocaleChangeOptions) {
  const page = ({ locale, parameters }: ActionRequest) => ({ locale, note: parameters.get('note') })
  return siteOf(t, { page }, { locales: ['en', 'de', 'zh-CN'], interceptors: [localeChange(options)] })
}

for (const keep of ['cookie', 'session'] as const) {
  describe(`a locale that is kept in the ${keep}`, () => {
    test('holds from the request that chose it until an empty value clears it', async (t) => {
      const client = await siteWith(t, { keep })
      const localeAt = async (path: string) => (await client.get(path, { 'accept-language': 'de' })).json.locale
      const seen = []
      for (const query of ['', 'locale=zh_CN', '', 'locale=fr', 'locale=', ''])
        seen.push(await localeAt(`/page?${query}`))
      assert.deepEqual(seen, ['de', 'zh-CN', 'zh-CN', 'zh-CN', 'de', 'de'])
    })

    test('holds on the error page of a URL that reaches no action', async (t) => {
      const views = folderOf(t, { 'page.njk': '', 'missing.njk': '{{ locale }}' })
      const options = { views, locales: ['en', 'de'], interceptors: [localeChange({ keep })] }
      const client = await siteOf(t, { page: () => ({}) }, { ...options, errorViews: [[404, 'missing']] })
      await client.get('/page?locale=de')
      for (const path of ['/other', '/no/pattern']) assert.equal((await client.get(path, BROWSER)).text, 'de', path)
    })

    test('is one of those offered, and nothing is stored for another', async (t) => {
      const client = await siteWith(t, { keep })
      for (const text of ['fr', '*', '../x', 'de,en', '%0d%0aX:1', 'x'.repeat(500)]) {
        const { json, headers } = await client.get(`/page?locale=${text}`)
        assert.deepEqual([json.locale, headers['set-cookie']], ['en', undefined], text)
        assert.match(headers.vary!, /Cookie/)
      }
      assert.equal((await client.get('/page?locale=de-CH')).json.locale, 'de')
    })
  })
}

test('the choice may come from a posted form, under another name', async (t) => {
  const client = await siteWith(t, { paramName: 'lang' })
  assert.deepEqual((await client.post('/page', { form: { lang: 'de', note: 'hi' } })).json, {
    locale: 'de',
    note: 'hi',
  })
})

test('a cookie that names a locale which is not offered is ignored', async (t) => {
  const client = await siteWith(t, {})
  assert.equal((await client.get('/page', { cookie: 'multiaction.locale=fr' })).json.locale, 'en')
})

test('a mistaken option is refused', () => {
  assert.throws(() => localeChange({ keep: 'url' as never }), /'cookie' or 'session'/)
  assert.throws(() => localeChange({ param: 'x' } as never), /no option "param"/)
})

test("takes a locale as Java's Locale.toString() writes it", async (t) => {
  const client = await siteWith(t, {})
  assert.equal((await client.get('/page?locale=zh_CN_%23Hans')).json.locale, 'zh-CN')
  assert.equal((await client.get('/page?locale=de_DE_EURO')).json.locale, 'de')
})

test('a visitor gets Chinese in their own script, by the parameter and by Accept-Language', async (t) => {
  const expected = { 'zh-HK': 'zh-TW', 'zh-Hant': 'zh-TW', 'zh-MO': 'zh-TW', 'zh-SG': 'zh-CN', 'zh-Hans-HK': 'zh-CN' }
  for (const chinese of [
    ['zh-CN', 'zh-TW'],
    ['zh-TW', 'zh-CN'],
  ]) {
    const page = ({ locale }: ActionRequest) => ({ locale })
    const client = await siteOf(t, { page }, { locales: ['en', ...chinese], interceptors: [localeChange()] })
    for (const [tag, locale] of Object.entries({ ...expected, zh: chinese[0] })) {
      assert.equal((await client.get('/page?locale=', { 'accept-language': tag })).json.locale, locale, tag)
      assert.equal((await client.get(`/page?locale=${tag}`)).json.locale, locale, tag)
    }
  }
})
