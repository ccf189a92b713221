import assert from 'node:assert/strict'
import { describe, it, type TestContext } from 'node:test'
import Router from '@koa/router'
import fc from 'fast-check'
import type { Middleware } from 'koa'
import mount from 'koa-mount'
import { action, Command, ContentNegotiatingViewResolver, Controller, Dispatcher, field } from 'koa-multiaction'
import { MultiActionController, redirect, type Call } from 'koa-multiaction'
import { folderWith } from '../../cli/support.js'
import { serve, type Sending } from '../../support/http.js'
import { runs } from '../../support/property.js'

const SITE = 'http://shop.example'
const PAGE = { accept: 'text/html', host: 'shop.example' }
const WORDS = String.raw`/ / // \ \ : @ . .. ; ? # & % %2f %2F %5c %09 %0a %2e %00 %25 %C3%A9 a a http: https:// javascript:
  shop.example other.invalid :81 [ _resume-form=`
const spellings = (more = '') =>
  fc.array(fc.constantFrom(...WORDS.split(/\s+/), ...more.split('')), { maxLength: 6 }).map((parts) => parts.join(''))

class Login extends Controller {
  override async handleRequest({ returnUrl }: Call) {
    // As `external`, so that only returnUrl keeps the address on the site.
    return redirect(await returnUrl('/fallback'), { external: true })
  }
}
class Anything extends Controller {
  override handleRequest() {}
}
class Notes extends MultiActionController {
  @action() page() {}
  @action({ produces: 'json' }) data() {}
  @action({ methods: ['POST'] }) purge() {}
  @action({ command: Command({ text: field.string() }) }) save() {}
}

const HOSTS: Record<string, [prefix: string, (dispatcher: Dispatcher) => Middleware]> = {
  'at the root': ['', (dispatcher) => dispatcher.middleware()],
  'below koa-mount': ['/shop', (dispatcher) => mount('/shop', dispatcher.middleware())],
  'below a router': [
    '/t/a%20b',
    (dispatcher) => new Router().use('/t/:tenant', dispatcher.router().routes()).routes() as never,
  ],
}

for (const [where, [prefix, host]] of Object.entries(HOSTS)) {
  async function site(t: TestContext) {
    const dispatcher = new Dispatcher({
      views: new ContentNegotiatingViewResolver({ views: folderWith({}) }),
      authenticate: () => undefined,
      loginUrl: '/login',
    })
      .map('/login', new Login({ anonymous: true }))
      .map('/notes/*', new Notes())
      .map('/**', new Anything())
    const client = await serve(t, host(dispatcher))
    async function logIn() {
      const { status, headers } = await client.post(`${prefix}/login`, { headers: PAGE })
      assert.deepEqual([status, client.errors], [303, []])
      assert.match(headers.location!, /^\/[!-~]*$/)
      assert.equal(new URL(headers.location!, SITE).origin, SITE)
      return headers.location!
    }
    return Object.assign(client, { logIn })
  }

  describe(`returnUrl ${where}`, () => {
    it('leads to the page that was asked for, however that is spelled', async (t) => {
      const client = await site(t)
      const meaning = (url: string) => {
        const { pathname, searchParams } = new URL(url, SITE)
        return [pathname.split('/').map(decodeURIComponent), [...searchParams]]
      }
      let returns = 0
      await fc.assert(
        fc.asyncProperty(spellings(), async (spelling) => {
          const path = `${prefix}/${spelling}`
          const { headers } = await client.get(path, PAGE)
          const target = await client.logIn()
          if (headers.location !== `${prefix}/login`) return assert.equal(target, '/fallback')
          returns++
          assert.deepEqual(meaning(target), meaning(path))
        }),
        runs(),
      )
      assert.ok(returns > 30)
    })

    it('stays on the site, whatever a cookie or a Referer holds', async (t) => {
      const client = await site(t)
      const origins = fc.constantFrom('', SITE, SITE + prefix, `${SITE + prefix}/`, 'http://other.invalid/')
      await fc.assert(
        fc.asyncProperty(spellings('\t\n\r \0\u3002\uff0f'), spellings(), origins, async (planted, path, origin) => {
          client.cookies.set('multiaction.return', Buffer.from(planted).toString('base64url'))
          await client.logIn()
          await client.post(`${prefix}/notes/purge`, { headers: { ...PAGE, referer: origin + path } })
          await client.logIn()
        }),
        runs(150),
      )
    })

    it('is not changed by a POST, an image, a script, a frame or a prefetch', async (t) => {
      const client = await site(t)
      const html = (headers: Record<string, string>) => ({ headers: { ...PAGE, ...headers } })
      const others: [string, string, Sending][] = [
        ['POST', 'purge', html({})],
        ['POST', 'save', { form: { text: 'a' }, ...html({}) }],
        ['POST', 'purge', html({ referer: `${SITE}${prefix}/notes/purge` })],
        ['POST', 'purge', html({ referer: `${SITE}${prefix}/notes/save` })],
        ['POST', 'purge', html({ referer: `${SITE}${prefix}/login` })],
        ['HEAD', 'page', html({})],
        ['GET', 'data', html({})],
        ['GET', 'page.json', html({})],
        ['GET', 'page', { headers: { accept: 'image/avif,image/*,*/*;q=0.8' } }],
        ['GET', 'page', { headers: { accept: '*/*' } }],
        ['GET', 'page', { headers: { accept: 'application/json' } }],
        ...['empty', 'image', 'script', 'style', 'iframe'].map(
          (to) => ['GET', 'page', html({ 'sec-fetch-dest': to })] as never,
        ),
        ['GET', 'page', html({ 'x-requested-with': 'XMLHttpRequest' })],
        ['GET', 'page', html({ 'hx-request': 'true' })],
        ['GET', 'page', html({ 'turbo-frame': 'news' })],
        ['GET', 'page', html({ 'x-sec-purpose': 'prefetch' })],
        ['GET', 'page', html({ 'sec-purpose': 'prefetch;prerender' })],
      ]
      for (const [method, name, sending] of others) {
        await client.get(`${prefix}/deep?a=1`, PAGE)
        await client.send(method, `${prefix}/notes/${name}`, sending)
        assert.equal(await client.logIn(), `${prefix}/deep?a=1`, JSON.stringify([method, name, sending]))
      }
    })

    it("leads to the page of a button that was pressed, and not to the button's own URL", async (t) => {
      const client = await site(t)
      await client.post(`${prefix}/notes/purge`, { headers: { ...PAGE, referer: `${SITE}${prefix}/notes/page?a=1` } })
      assert.equal(await client.logIn(), `${prefix}/notes/page?a=1`)
    })
  })
}
