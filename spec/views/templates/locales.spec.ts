import assert from 'node:assert/strict'
import { it } from 'node:test'
import { Command, field, MessageSource, type DispatcherOptions } from 'koa-multiaction'
import { folderOf, formOf, rendered, siteOf } from '../site.js'

class Person extends Command({ name: field.string() }) {}

const messages = new MessageSource({
  bundles: {
    '': { total: '{0} in all', day: '{0,date,yyyy-MM-dd}' },
    de: { total: '{0} insgesamt' },
    zh: { name: '姓名' },
  },
})

it('takes the locale from Accept-Language, and says that it did', async (t) => {
  const views = folderOf(t, { 'page.njk': '{{ locale }}' })
  const client = await siteOf(t, { page: () => ({}) }, { views, locales: ['en-GB', 'de', 'de-CH', 'zh', 'zh-Hant'] })
  for (const [header, locale] of Object.entries({
    '': 'en-GB',
    'DE-ch': 'de-CH',
    de_AT: 'de',
    'fr, zh;q=0.4, de;q=0.5': 'de',
    'en-US, de;q=0.9': 'en-GB',
    'zh-Hant-TW': 'zh-Hant',
    'en;q=0, *': 'de',
    'de-CH, de;q=0': 'de-CH',
    'fr, <script>, de;q=x': 'en-GB',
  })) {
    const { text, headers } = await client.get('/page', { 'accept-language': header })
    assert.deepEqual([text, headers.vary], [locale, 'Accept-Language'], header)
  }
})

it('words labels, errors and messages in that locale', async (t) => {
  const template = "{{ f.field('name').errors }}; {{ message('total', 1234.5) }}"
  const form = await formOf(t, Person, template, { messages, locales: ['en', 'de', 'zh'] })
  const post = (language: string) => form.post('name=', { headers: { 'accept-language': language } })
  assert.equal(await post('en'), 'Name is required; 1,234.5 in all')
  assert.equal(await post('de-AT'), 'Name ist erforderlich; 1.234,5 insgesamt')
  assert.match(await post('zh-CN'), /姓名.*; 1,234\.5 in all$/)
})

it('lets an interceptor set the locale, for problems too, and then does not vary by language', async (t) => {
  const interceptors: DispatcherOptions['interceptors'] = [
    (ctx, next) => {
      ctx.state['action'].request.locale = ctx.query['lang']
      return next()
    },
  ]
  const views = folderOf(t, { 'page.njk': "{{ message('total', 1) }}" })
  const options = { views, messages, interceptors, locales: ['en', 'de'] }
  const client = await siteOf(t, { page: () => ({}), save: [{ command: Person }, () => ({})] }, options)
  const { text, headers } = await client.get('/page?lang=de', { 'accept-language': 'en' })
  assert.deepEqual([text, headers.vary], ['1 insgesamt', undefined])
  assert.equal((await client.post('/save?lang=de')).json.errors[0].message, 'Name ist erforderlich')
  assert.equal((await client.get('/page?lang=no+such')).status, 400)
})

it("prints a message's dates in the dispatcher's zone", async (t) => {
  const model = { at: new Date('2020-01-01T20:00Z') }
  assert.equal(await rendered(t, "{{ message('day', at) }}", model, { messages, timeZone: 'Asia/Tokyo' }), '2020-01-02')
})
