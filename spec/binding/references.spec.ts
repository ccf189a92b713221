import assert from 'node:assert/strict'
import { describe, it } from 'node:test'
import { setImmediate as turn } from 'node:timers/promises'
import { Command, DataBinder, field } from 'koa-multiaction'
import { siteOf } from '../views/site.js'
import { errorsOf, submit, submitTo } from './submit.js'

/** A table of users with the ids 1 to 2,000, which notes how it is asked. */
function users({ hasMany = false } = {}) {
  const log = { finds: [] as string[], batches: [] as string[][], running: 0, mostRunning: 0 }
  const userOf = (key: string) => (Number(key) >= 1 && Number(key) <= 2000 ? { id: Number(key), hash: 'x' } : undefined)
  const find = async (key: string) => {
    log.finds.push(key)
    log.mostRunning = Math.max(log.mostRunning, ++log.running)
    await turn()
    log.running--
    if (key === 'boom') throw new Error('The database is down')
    return userOf(key)
  }
  const findMany = (keys: string[]) => (log.batches.push(keys), keys.flatMap((key) => userOf(key) ?? []).reverse())
  return { log, user: field.reference({ find, key: (user) => String(user.id), ...(hasMany && { findMany }) }) }
}
const manyKeys = Array.from({ length: 1000 }, (_, index) => `x=${index + 1}`).join('&')

describe('a reference', () => {
  it('holds the record, and is printed and sent as its key', async () => {
    for (const sent of ['x=7', { x: '7' }, { x: 7 }]) {
      const result = await submitTo(users().user, sent)
      assert.deepEqual(result.valid().x, { id: 7, hash: 'x' })
      assert.equal(result.fieldValue('x'), '7')
      assert.equal(JSON.stringify(result.target), '{"x":"7"}')
    }
  })

  it('is notFound for an unknown key, which is kept as typed', async () => {
    const result = await submitTo(users().user, 'x=nobody')
    assert.deepEqual(errorsOf(result), ['x:notFound'])
    assert.equal(result.fieldError('x')!.message, 'X was not found')
    assert.equal(result.fieldValue('x'), 'nobody')
    const list = field.list(users().user)
    assert.deepEqual(errorsOf(await submitTo(list, 'x=1&x=0')), ['x:notFound'])
    assert.deepEqual(errorsOf(await submitTo(list, { x: [1, 0] })), ['x[1]:notFound'])
  })

  it('takes no record from a client, and looks up neither a blank nor joined keys', async () => {
    const { user, log } = users()
    assert.deepEqual(errorsOf(await submitTo(user, { x: { id: 1 } })), ['x:typeMismatch'])
    assert.deepEqual(errorsOf(await submitTo(user, 'x.id=1')), ['x:required'])
    assert.deepEqual(errorsOf(await submitTo(user, 'x=1&x=2')), ['x:typeMismatch'])
    assert.equal((await submitTo(user.optional(), 'x=+')).valid().x, null)
    assert.deepEqual(log.finds, [])
  })

  it('takes the key from an object with keyProperty, and nothing else of it', async () => {
    const x = field.reference({ find: (id) => ({ id }), key: ({ id }) => id, keyProperty: 'id' })
    assert.deepEqual((await submitTo(field.list(x), { x: [{ id: 7, admin: true }, '8'] })).valid().x, [
      { id: '7' },
      { id: '8' },
    ])
    for (const sent of [{}, { id: null }, { id: { id: 7 } }, { id: [7] }]) {
      assert.deepEqual(errorsOf(await submitTo(x, { x: sent })), ['x:typeMismatch'])
    }
  })

  it('is not valid before it is settled', async () => {
    const binder = new DataBinder(new (Command({ x: users().user }))())
    assert.throws(() => binder.bind({ x: 1 }).valid(), /Await binder.validate\(\)/)
    assert.equal((await binder.validate()).valid().x.id, 1)
  })

  it('yields to what a later bind has sent', async () => {
    const binder = new DataBinder(new (Command({ x: users().user.optional() }))())
    binder.bind({ x: 1 })
    binder.bind({ x: null })
    assert.equal((await binder.validate()).valid().x, null)
  })

  it('makes one findMany for 1,000 keys, in a list or in rows', async () => {
    const { user, log } = users({ hasMany: true })
    const list = (await submitTo(field.list(user), manyKeys)).valid().x as { id: number }[]
    assert.deepEqual([list.length, list[0]!.id, list[999]!.id], [1000, 1, 1000])
    await submitTo(field.rows(Command({ user })), 'x[0].user=1&x[1].user=2&x[2].user=1')
    assert.deepEqual([log.finds, log.batches.map(({ length }) => length)], [[], [1000, 2]])
  })

  it('asks for a key only once if a list and a single field share their find', async () => {
    const calls: string[] = []
    const find = (id: string) => (calls.push(`find ${id}`), { id })
    const findMany = (ids: string[]) => (calls.push(`findMany ${ids.join()}`), ids.map((id) => ({ id })))
    const key = ({ id }: { id: string }) => id
    const one = field.reference({ find, key })
    const type = Command({ owner: one, vet: one, team: field.list(field.reference({ find, findMany, key })) })
    const { owner, team } = (await submit(new type(), 'owner=1&vet=3&team=1&team=2&team=1')).valid()
    assert.deepEqual([calls, owner === team[0]], [['findMany 1,2', 'find 3'], true])
  })

  it('runs a few lookups at a time without findMany', async () => {
    const { user, log } = users()
    assert.equal(((await submitTo(field.set(user), `${manyKeys}&x=1`)).valid().x as Set<unknown>).size, 1000)
    assert.deepEqual([log.finds.length, log.mostRunning], [1000, 8])
  })

  it("makes a lookup that throws the server's error, and starts no more", async () => {
    const { user, log } = users()
    await assert.rejects(submitTo(field.list(user), `x=boom&${manyKeys}`), /database is down/)
    assert.deepEqual([log.running, log.finds.length <= 16], [0, true])
  })

  it('looks a key up once in a request, whichever binder asks, and gives find the request', async (t) => {
    const paths: unknown[] = []
    const owner = field.reference({
      find: (id, { request }) => (paths.push(request?.path), { id }),
      key: ({ id }) => id,
    })
    class Pet extends Command({ owner, vet: owner.optional() }) {}
    const client = await siteOf(t, {
      save: [
        { command: Pet },
        async (request) => {
          const binder = new DataBinder(new Pet())
          binder.bind(request)
          return { pet: (await binder.validate()).valid() }
        },
      ],
    })
    for (const _ of [1, 2])
      assert.equal((await client.get('/save?owner=1&vet=1')).text, '{"pet":{"owner":"1","vet":"1"}}')
    assert.deepEqual(paths, ['/save', '/save'])
  })
})

describe('an async editor', () => {
  class Kind {
    constructor(readonly name: string) {}
  }
  const print = (kind: Kind) => kind.name
  const parse = (text: string) => (text === 'cat' ? Promise.resolve(new Kind(text)) : Promise.reject(new Error('No')))

  it('gives its value, or a typeMismatch if it rejects', async () => {
    const kind = field.of(Kind, { parse, print })
    assert.deepEqual((await submitTo(kind, 'x=cat')).valid().x, new Kind('cat'))
    const result = await submitTo(field.list(kind), 'x=cat&x=dog')
    assert.deepEqual([errorsOf(result), result.fieldValue('x')], [['x:typeMismatch'], 'cat,dog'])
  })

  it('leaves no rejection unhandled if the binder is never validated', async () => {
    const binder = new DataBinder(new (Command({ x: field.of(Kind) }))())
    binder.registerCustomEditor(Kind, { parse, print })
    binder.bind({ x: 'dog' })
    await turn()
    assert.throws(() => binder.result.valid(), /async editor/)
  })

  it('runs a few at a time, and what it gives is checked against the field', async () => {
    let [running, mostRunning] = [0, 0]
    const binder = new DataBinder(new (Command({ x: field.list(field.integer()) }))())
    const slowly = async (text: string) => {
      mostRunning = Math.max(mostRunning, ++running)
      await turn()
      running--
      return text === '1000' ? 0.5 : Number(text)
    }
    binder.registerCustomEditor(Number, { parse: slowly, print: String })
    binder.bind(new URLSearchParams(manyKeys))
    assert.deepEqual([errorsOf(await binder.validate()), mostRunning], [['x:typeMismatch'], 8])
  })

  it('may read the default of a field, which is then shared', async () => {
    const cat = new Kind('cat')
    const type = Command({ x: field.of(Kind, { parse, print }).default(cat) })
    assert.equal((await submit(new type(), '')).valid().x, cat)
  })
})
