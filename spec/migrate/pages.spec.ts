// The files in fixtures/printed were recorded from Tomcat 9.0.70, JSTL 1.2.5 and Spring 4.3.30 on JDK 17 by
// fixtures/RecordPages.java. Do not edit them.
import assert from 'node:assert/strict'
import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { test, type TestContext } from 'node:test'
import mount from 'koa-mount'
import { Command, field, ModelAndView } from 'koa-multiaction'
import { Controller, type ActionRequest } from 'koa-multiaction'
import { serve } from '../support/http.js'
import { FIXTURES, migrated } from './support.js'

class Address extends Command({ city: field.string().optional() }) {}

class Order extends Command({
  customer: field.string().optional(),
  secret: field.string().optional(),
  note: field.string().optional(),
  count: field.integer().optional(),
  size: field.integer().optional(),
  gift: field.boolean().default(false),
  tags: field.list(field.string()).default([]),
  address: field.object(Address).default(() => new Address()),
}) {}

const ORDER = { customer: 'north', secret: 's', note: 'a < b', count: 'many', size: '2', gift: 'true', tags: 'sale' }

class Show extends Controller {
  override async handleRequest(request: ActionRequest) {
    const text = readFileSync(join(FIXTURES, 'pages/model.json'), 'utf8')
    const model = JSON.parse(text, (_, value) => (/^\d.*Z$/.test(value) ? new Date(value) : value))
    const session = await request.session()
    session.set('visitor', 'Bo')
    const binder = await this.createBinder(request, new Order())
    binder.objectName = 'order'
    const result = binder.bind(ORDER)
    result.rejectValue('address.city', 'required')
    result.reject('clash')
    return new ModelAndView(request.pathVariables['page']!, { ...model, ...result.model }, { status: 200 })
  }
}

const project = await migrated(join(FIXTURES, 'pages'))
const dispatcher = (await project.dispatcher()).map('/show/{page}', new Show())

/** What Tomcat printed and what the template prints, with one spelling for each character that both escape. */
async function printed(t: TestContext, page: string): Promise<[ours: string, tomcat: string]> {
  const client = await serve(t, mount('/shop', dispatcher.middleware()))
  const headers = { 'X-Shop': 'corner', accept: 'text/html', cookie: 'flavour=mint' }
  const answer = await client.get(`/shop/show/${page}?q=tea&page=2&tag=a&tag=b&blank=`, headers)
  const ours = `${answer.status} ${answer.headers.location ?? answer.type}\n${answer.status === 302 ? '' : answer.text}`
  const tomcat = readFileSync(join(FIXTURES, 'printed', `${page}.txt`), 'utf8')
  const respelled = (text: string) =>
    text
      .replace(/&#0?39;/g, "'")
      .replace(/&#034;/g, '&quot;')
      .replaceAll('&#92;', '\\')
  return [respelled(ours), respelled(tomcat)]
}

for (const page of readdirSync(join(FIXTURES, 'printed')).map((name) => name.replace('.txt', ''))) {
  if (page === 'choose' || page === 'form') continue
  test(`${page}.jsp prints what Tomcat printed`, async (t) => assert.equal(...(await printed(t, page))))
}

test('c:choose prints the same but for the amount of white space between its branches', async (t) => {
  const [ours, tomcat] = await printed(t, 'choose')
  assert.equal(ours.replace(/\s+/g, ' '), tomcat.replace(/\s+/g, ' '))
})

test('the form tags give the same elements, attributes and text', async (t) => {
  const [ours, tomcat] = await printed(t, 'form')
  assert.deepEqual(partsOf(ours), partsOf(tomcat))
})

test('none of these pages has a gap', () => {
  assert.equal(project.summary.pages.withoutGap, project.summary.pages.total)
  assert.equal(project.summary.tags.translated, project.summary.tags.total)
})

/** The tags and texts of a form, whatever the order of the attributes and the place of the hidden markers. */
function partsOf(html: string) {
  const parts = html.match(/<[^>]+>|[^<\s][^<]*/g)!.map((part) => {
    if (!part.startsWith('<')) return part.trim()
    const attributes = [...part.matchAll(/ ([\w-]+)(?:="([^"]*)")?/g)].map(
      ([, name, value = name]) => `${name}=${value}`,
    )
    return [
      /[\w/]+/.exec(part)![0].replace(/\/$/, ''),
      ...attributes.filter((one) => !/^aria-|^value=$/.test(one)).sort(),
    ].join(' ')
  })
  const isMarker = (part: string) => part.includes('name=_')
  return { parts: parts.filter((part) => !isMarker(part)), markers: new Set(parts.filter(isMarker)) }
}
