import assert from 'node:assert/strict'
import { it } from 'node:test'
import { Command, ContentNegotiatingViewResolver, field, ModelAndView, XmlView } from 'koa-multiaction'
import { siteOf } from '../site.js'

const views = new ContentNegotiatingViewResolver()
const inner = (xml: string) => xml.replace(/^.*\n<response[^>]*>|<\/response>$/g, '')

it('prints what JSON has no type for', async (t) => {
  const model = { at: new Date(0), map: new Map([['a b', 1n]]), set: new Set([1]), none: null, gone: undefined }
  const client = await siteOf(t, { show: () => model }, { views })
  const at = '1970-01-01T00:00:00.000Z'
  assert.deepEqual((await client.get('/show.json')).json, { at, map: { 'a b': '1' }, set: [1], none: null })
  assert.equal(
    inner((await client.get('/show.xml')).text),
    `<at>${at}</at><map><entry key="a b">1</entry></map><set><item>1</item></set><none xsi:nil="true"/>`,
  )
})

it('leaves out secrets, undeclared properties and binding results, however deep', async (t) => {
  class Login extends Command({ name: field.string(), password: field.string({ secret: true }) }) {
    hash = 'undeclared'
  }
  const client = await siteOf(
    t,
    {
      show: [
        { command: Login, errors: true },
        (_request, _response, login, result) => ({ ...result.model, deep: [new Map([['a', { login, result }]])] }),
      ],
      result: [{ command: Login, errors: true }, (_request, _response, _login, result) => result],
    },
    { views },
  )
  const form = 'name=Ann&password=hunter2'
  const command = { name: 'Ann' }
  assert.deepEqual((await client.post('/show.json', { form })).json, { command, deep: [{ a: { login: command } }] })
  assert.doesNotMatch((await client.post('/show.xml', { form })).text, /hunter2|undeclared|result/i)
  assert.deepEqual((await client.post('/result.json', { form })).json, { command })
  assert.equal((await client.post('/result.json', { form: 'name=' })).status, 422)
})

it('names the root as asked, and puts U+FFFD for a character that XML cannot hold', async (t) => {
  const client = await siteOf(t, { show: () => new ModelAndView(new XmlView({ root: 'rows' }), ['a\0\ud800]]>\r']) })
  const { text } = await client.get('/show')
  assert.equal(text, '<?xml version="1.0" encoding="UTF-8"?>\n<rows><item>a\ufffd\ufffd]]&gt;&#13;</item></rows>')
})

it('fails with a reason on a model that contains itself', async (t) => {
  const model: Record<string, unknown> = {}
  model['self'] = model
  const client = await siteOf(t, { show: () => model })
  assert.equal((await client.get('/show')).status, 500)
  assert.match(client.errors[0]!.message, /contains itself/)
})
