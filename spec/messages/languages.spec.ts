import assert from 'node:assert/strict'
import { createRequire } from 'node:module'
import { it } from 'node:test'
import { Command, field, localeChange, MessageSource, NotFoundError, RequestError } from 'koa-multiaction'
import { BUILT_IN } from '../../lib/messages/built-in.js'
import { compileMessage, hasLoneQuote } from '../../lib/text/message-format/message-format.js'
import { BROWSER, folderOf, siteOf } from '../views/site.js'

const locales = ['en', 'de', 'zh', 'es', 'fr', 'pt-BR', 'ja', 'ru', 'ko']

class Name extends Command({ name: field.string({ minLength: 22 }) }) {}

const ACTIONS: Parameters<typeof siteOf>[1] = {
  save: [{ command: Name }, () => ({})],
  gone: () => Promise.reject(new NotFoundError()),
  own: () => Promise.reject(new RequestError('Eigener Text', { code: 'limitExceeded' })),
  refuse: ({ ctx }) => ctx.throw(403),
}

it('loads a language when it is first used', () => {
  const loaded = () =>
    Object.keys(createRequire(import.meta.url).cache).flatMap((path) => /languages.(\w+)\.cts/.exec(path)?.[1] ?? [])
  assert.deepEqual(loaded(), [])
  assert.equal(new MessageSource({ bundles: {} }).message('nextPage', null, 'fr-CA'), 'Suivant')
  assert.deepEqual(loaded(), ['fr'])
})

it('has every built-in sentence in every language, with the same arguments', () => {
  const placeholders = (text: string) => new Set(text.match(/\{\d+(?=[,}])/g))
  const english = BUILT_IN['en']!()
  for (const [locale, load] of Object.entries(BUILT_IN)) {
    assert.deepEqual(Object.keys(load()).sort(), Object.keys(english).sort())
    for (const [code, text] of Object.entries(load())) {
      assert.deepEqual(placeholders(text), placeholders(english[code]!), `${locale} ${code}`)
      assert.equal(hasLoneQuote(text), false)
      assert.doesNotMatch(compileMessage(text)([2, 2, 2, 2], { locale, timeZone: 'UTC' }), /[{}#]/)
    }
  }
})

it('shows the built-in error pages in each language, without an English sentence', async (t) => {
  const client = await siteOf(t, ACTIONS, { locales, limits: { parameters: 2 } })
  const textsOf = ({ text }: { text: string }) => [...text.matchAll(/<(?:title|h1|p)>([^<]+)/g)].map(([, one]) => one)
  for (const path of ['/gone', '/nowhere', '/save', '/save?a&b&c']) {
    const pageIn = (locale: string) => client.get(path, { ...BROWSER, 'accept-language': locale })
    const english = await pageIn('en')
    assert.equal((await pageIn('ko')).text, english.text)
    for (const locale of locales.slice(1, -1)) {
      const page = await pageIn(locale)
      assert.ok(page.text.includes(`<html lang="${locale}">`))
      assert.match(page.headers.vary!, /Accept-Language/)
      assert.deepEqual(
        textsOf(page).filter((text) => textsOf(english).includes(text)),
        [],
      )
    }
  }
})

it("keeps a problem's title, a technical detail for a program, and the application's own text", async (t) => {
  const client = await siteOf(t, ACTIONS, { locales: ['ru'], limits: { parameters: 2 } })
  const { title, detail, errors } = (await client.get('/save?name=x')).json
  assert.match(title, /^Unprocessable/)
  assert.deepEqual(
    [detail, errors[0].message],
    ['В запросе 1 неверное значение.', 'Поле «Name» должно содержать минимум 22 символа'],
  )
  assert.match((await client.get('/save?a&b&c')).json.detail, /past the limit parameters/)
  assert.match((await client.get('/own', BROWSER)).text, /<p>Eigener Text/)
})

it("words an error view in the visitor's choice, with the application's messages first", async (t) => {
  const client = await siteOf(t, ACTIONS, {
    locales,
    interceptors: [localeChange()],
    messages: new MessageSource({ bundles: { de: { 'problem.notFound': 'Weg.' } } }),
    views: folderOf(t, { 'error.njk': '{{ problem.title }}|{{ problem.heading }}|{{ problem.detail }}' }),
    errorViews: [
      [403, 'error'],
      [404, 'error'],
    ],
  })
  const textAt = async (path: string) => (await client.get(path, BROWSER)).text
  assert.equal(await textAt('/gone?locale=de'), 'Not Found|Nicht gefunden|Weg.')
  assert.equal(await textAt('/nowhere'), 'Not Found|Nicht gefunden|Unter dieser Adresse gibt es keine Seite.')
  assert.equal(await textAt('/refuse'), 'Forbidden|Zugriff verweigert|Zugriff verweigert')
})
