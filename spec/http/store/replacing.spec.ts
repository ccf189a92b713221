import assert from 'node:assert/strict'
import { IncomingMessage, ServerResponse } from 'node:http'
import { Socket } from 'node:net'
import { describe, it } from 'node:test'
import Koa from 'koa'
import { Command, field, MemoryStore, type Store } from 'koa-multiaction'
import { EditorTable } from '../../../lib/commands/editor-table.js'
import { Records } from '../../../lib/http/store/records.js'
import { toStored } from '../../../lib/http/store/stored-value.js'
import { watched } from '../../support/redis.js'

class Login extends Command({ password: field.string({ secret: true }) }) {}

/** The store as a new request sees it. */
function recordsOn(store: Store) {
  const request = new IncomingMessage(new Socket())
  return new Records(store, new Koa({ keys: ['key'] }).createContext(request, new ServerResponse(request)), 30)
}

class Tenants extends MemoryStore {
  override readonly takesOptions = true
  override get = (key: string) => super.get(`north:${key}`)
  override set = (key: string, text: string, seconds: number) => super.set(`north:${key}`, text, seconds)
  override delete = (key: string) => super.delete(`north:${key}`)
}

for (const [kind, newStore] of Object.entries<() => Store>({
  'one of our stores': () => new MemoryStore(),
  'a store with four methods': () => watched(new MemoryStore()),
  'a subclass that moves the keys': () => new Tenants(),
  'a store with a method of its own by that name': () => ({
    ...watched(new MemoryStore()),
    compareAndExchange: () => assert.fail('It was not opted into.'),
  }),
})) {
  describe(`replacing a record in ${kind}`, () => {
    it('succeeds for one of several requests, and tells the others what is there', async () => {
      const store = newStore()
      const all = await Promise.all([1, 2, 3].map((by) => recordsOn(store).replace('a', { by }, 60)))
      const refused = { isReplaced: false, found: { v: 1, by: 1 } }
      assert.deepEqual(all, [{ isReplaced: true }, refused, refused])
      assert.deepEqual(await recordsOn(store).read('a'), refused.found)
    })

    it('compares with what the request last read, wrote or found', async () => {
      const store = newStore()
      const [one, other] = [recordsOn(store), recordsOn(store)]
      await one.write('a', { step: 1 }, 60)
      await other.read('a')
      const results = [
        await one.replace('a', { step: 2 }, 60),
        await other.replace('a', undefined, 60),
        await other.replace('a', undefined, 60),
        await one.replace('a', { step: 3 }, 60),
      ]
      assert.deepEqual(
        results.map(({ isReplaced }) => isReplaced),
        [true, false, true, false],
      )
      assert.equal(await store.get('a'), undefined)
    })

    it('takes a damaged record for none, and seals secrets', async () => {
      const store = newStore()
      await store.set('a', '{"v":', 60)
      const record = { login: toStored(new Login({ password: 'hunter2' }), new EditorTable()) }
      assert.ok((await recordsOn(store).replace('a', record, 60, { sealSecrets: true })).isReplaced)
      assert.match((await store.get('a'))!, /^\{"v":2,"sealed"/)
      assert.deepEqual(await recordsOn(store).replace('a', {}, 60), { isReplaced: false, found: { v: 1, ...record } })
    })
  })
}

it('replaces a record in one call to one of our stores', async (t) => {
  const methods = ['compareAndExchange', 'get', 'set', 'lock'] as const
  const mocks = methods.map((name) => t.mock.method(MemoryStore.prototype, name).mock)
  await recordsOn(new MemoryStore()).replace('a', {}, 60)
  assert.deepEqual(
    mocks.map((mock) => mock.callCount()),
    [1, 0, 0, 0],
  )
})
