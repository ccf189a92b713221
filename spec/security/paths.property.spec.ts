import assert from 'node:assert/strict'
import { createRequire } from 'node:module'
import { it } from 'node:test'
import { fileURLToPath } from 'node:url'
import Router from '@koa/router'
import fc from 'fast-check'
import Koa, { type Middleware } from 'koa'
import { Controller, Dispatcher, type ActionRequest } from 'koa-multiaction'
import { serve } from '../support/http.js'
import { runs } from '../support/property.js'
import { Wire } from './wire.js'

const mount: (prefix: string, app: Koa | Middleware) => Middleware = createRequire(import.meta.url)('koa-mount')
const LIB = fileURLToPath(new URL('../../lib/', import.meta.url))

class Admin extends Controller {
  override handleRequest({ path }: ActionRequest) {
    return { path: encodeURIComponent(path) }
  }
}

const site = () => new Dispatcher().map('/admin/**', new Admin())
const routed = (prefix: string) => new Router().use(prefix, site().router().routes()).routes() as Middleware

const WAYS: [name: string, prefix: string, () => Middleware][] = [
  ['app.use', '', () => site().middleware()],
  ['koa-mount', '/app', () => mount('/app', site().middleware())],
  ['koa-mount with a last slash', '/app', () => mount('/app/', site().middleware())],
  ['nested koa-mount', '/a/b', () => mount('/a/', new Koa().use(mount('/b', site().middleware())))],
  ['@koa/router', '/app/v1', () => routed('/app/v1')],
  ['@koa/router in koa-mount', '/a/v1', () => mount('/a/', routed('/v1'))],
]

const NOISE = String.raw`/ // /. /.. /x/.. ; ;x=1 /; \ %2f %5C %2e /%2E%2e %00 %0a % %C3 %C3%A9 %25 %252f %3B %20 # ? @
  /x: /x:/ /http://x //u@x . A x é`.split(/\s+/)

/** `path`, with noise put in, and with some characters encoded, in capitals or replaced. */
function respellings(path: string) {
  const edit = fc.tuple(
    fc.oneof(fc.nat(path.length - 1), fc.constantFrom(...[...path.matchAll(/\/|.$/g)].map(({ index }) => index))),
    fc.constantFrom('before', 'before', 'after', 'instead', 'encoded', 'capital'),
    fc.constantFrom(...NOISE),
  )
  const start = fc.constantFrom('', '', '', '', 'http://shop.example')
  return fc.tuple(start, fc.array(edit, { maxLength: 3 }), fc.constantFrom('', '', '', '#')).map(([a, edits, z]) => {
    const pieces = path.split('')
    for (const [at, how, noise] of edits) {
      const [old, encoded] = [pieces[at]!, `%${path.charCodeAt(at).toString(16)}`]
      const capital = old.toUpperCase()
      pieces[at] = { before: noise + old, after: old + noise, instead: noise, encoded, capital }[how]
    }
    return a + pieces.join('') + z
  })
}

/** The rule, written from the side of a proxy that sees the request line alone. */
function isClean(path: string) {
  const needless = [...path.matchAll(/%(..)/g)].some(([, hex]) =>
    /[\w./\\\0-\x1f\x7f-]/.test(String.fromCharCode(parseInt(hex!, 16))),
  )
  return !needless && !/[;\\#]|\/\/|\/\.\.?(\/|$)|[^!-~]/.test(path)
}

for (const [name, prefix, middleware] of WAYS) {
  it(`an action under ${name} is reached only by the spelling that a guard in front expects`, async (t) => {
    const { origin, errors } = await serve(t, middleware())
    const found = ['/x:/admin/a', '/admin\\a#', '/admin#'].map((path) => prefix + path)
    const examples = [
      ...found,
      `//u@x${prefix}/admin/a#`,
      `http://x${prefix}\\admin/a`,
      '/a/x:/b/admin',
      '/a/x:/v1/admin',
      '/a/x:?b/admin/a',
      '/a///u@x#b/admin/a',
    ]
    const seen = new Set<number>()
    await fc.assert(
      fc.asyncProperty(respellings(`${prefix}/admin/a`), async (target) => {
        const answer = await Wire.ask(origin, `GET ${target}`)
        const path = target.replace(/^http:\/\/[^/]*/, '').split('?', 1)[0]!
        seen.add(answer.status)
        if (answer.status === 200) {
          assert.ok(isClean(path) && `${path}/`.startsWith(`${prefix}/admin/`), `${path} was served`)
          assert.equal(prefix + decodeURIComponent(JSON.parse(answer.body).path), decodeURIComponent(path))
        } else if (answer.status === 308) {
          const location = answer.header('location')!
          assert.ok(location.startsWith('/') && isClean(location.split('?', 1)[0]!), `sent on to ${location}`)
        } else {
          // A mount or a router in front reads the URL before we do, and fails if that seems to have a scheme or a host.
          const failedInFront = errors.length > 0 && errors.splice(0).every(({ stack }) => !stack!.includes(LIB))
          const isKoasOwn = prefix !== '' && answer.status === 500 && /[:@]/.test(target) && failedInFront
          assert.ok(isKoasOwn || [400, 404].includes(answer.status), `got ${answer.status}`)
        }
      }),
      { ...runs(250), examples: examples.map((target): [string] => [target]) },
    )
    assert.ok([200, 308, 400, 404].every((status) => seen.has(status)))
  })
}
