import assert from 'node:assert/strict'
import { describe, it } from 'node:test'
import { PropertiesMethodNameResolver, type ActionOptions, type MultiActionControllerOptions } from 'koa-multiaction'
import { echoController } from '../../support/dispatch.js'
import { serve } from '../../support/http.js'

const METHODS = ['GET', 'HEAD', 'POST', 'PUT', 'PATCH', 'DELETE']
const POST = { methods: ['POST'] }

const mapped = (value: string) => ({
  methodNameResolver: new PropertiesMethodNameResolver({ mappings: { '/a': value } }),
})

describe('HTTP methods, Allow and OPTIONS agree', () => {
  /** `taken` has the action for each of `METHODS`, or a dash for a 405. */
  const cases: [name: string, Record<string, ActionOptions>, MultiActionControllerOptions, taken: string][] = [
    ['by default', { a: {} }, {}, 'a a a - - -'],
    ['with supportedMethods', { a: {} }, { supportedMethods: ['get', 'PUT'] }, 'a a - a - -'],
    ["with an action's own", { a: { methods: ['delete', 'DELETE'] } }, { supportedMethods: ['GET'] }, '- - - - - a'],
    ['for a shared name', { a: { methods: ['GET'] }, b: { name: 'a', methods: ['PUT'] } }, {}, 'a a - b - -'],
    ['for a name shared with a general action', { a: {}, b: { name: 'a', ...POST } }, {}, 'a a b - - -'],
    ['for a HEAD of its own', { a: { methods: ['GET'] }, b: { name: 'a', methods: ['HEAD'] } }, {}, 'a b - - - -'],
    ['for a mapping', { a: {}, b: {} }, mapped('GET a, DELETE b'), 'a a - - - b'],
    ['for several methods in a mapping', { a: {}, b: {} }, mapped('POST PUT a, PATCH, DELETE b'), '- - a a b b'],
    ['for a mapping with a general action', { a: {}, b: {} }, mapped('DELETE b, a'), 'a a a - - b'],
    ['for a mapping whose general action has limits', { a: {}, b: POST }, mapped('GET a, b'), 'a a b - - -'],
    ['for a mapping that names more than the action takes', { a: POST }, mapped('GET POST a'), '- - a - - -'],
    [
      'for a custom resolver',
      { a: {} },
      { methodNameResolver: () => ({ name: 'a', allow: ['GET', 'PUT'] }) },
      'a a - a - -',
    ],
  ]
  for (const [name, actions, options, taken] of cases) {
    it(name, async (t) => {
      const controller = echoController(actions, options)
      const called: string[] = []
      for (const key of Object.keys(actions)) Reflect.set(controller, key, () => (called.push(key), { key }))
      const client = await serve(t, controller.middleware())
      const expected = taken.split(' ')
      const allow = METHODS.filter((_, index) => expected[index] !== '-')
      for (const [index, method] of METHODS.entries()) {
        const { status, headers } = await client.send(method, '/a')
        const seen = [status, called.pop(), headers.allow?.split(', ').sort()]
        const key = expected[index]
        assert.deepEqual(seen, key === '-' ? [405, undefined, allow.toSorted()] : [200, key, undefined], method)
      }
      const { status, headers } = await client.send('OPTIONS', '/a')
      assert.deepEqual([status, headers.allow!.split(', ').sort(), called], [204, [...allow, 'OPTIONS'].sort(), []])
    })
  }
})

describe('a method', () => {
  it('that is refused gets a problem, before any interceptor', async (t) => {
    const interceptors = [() => assert.fail()]
    const client = await serve(t, echoController(['a'], { interceptors }).middleware())
    const { json, headers } = await client.send('DELETE', '/a')
    assert.deepEqual([json.status, json.code, headers.allow], [405, 'methodNotAllowed', 'GET, HEAD, POST'])
  })

  it('is never refused with supportedMethods: null, nor is OPTIONS kept from an action that lists it', async (t) => {
    const all = await serve(t, echoController(['a'], { supportedMethods: null }).middleware())
    assert.equal((await all.send('PROPFIND', '/a')).json.action, 'a')
    const own = await serve(t, echoController({ a: { methods: ['OPTIONS'] } }).middleware())
    assert.equal((await own.send('OPTIONS', '/a')).json.action, 'a')
  })

  it("of HEAD gets GET's headers and no body", async (t) => {
    const client = await serve(t, echoController(['a']).middleware())
    const [get, head] = [await client.get('/a'), await client.send('HEAD', '/a')]
    assert.deepEqual([head.type, head.headers['content-length'], head.text], [get.type, String(get.bytes.length), ''])
  })
})
