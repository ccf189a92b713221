import assert from 'node:assert/strict'
import { test } from 'node:test'
import { setTimeout as sleep } from 'node:timers/promises'
import { describeWithRedis } from '../support/redis.js'
import { inputsOf, newFolder, ordersOf, startSamples, Tab } from '../support/samples.js'

describeWithRedis('the samples with REDIS_URL', (redis) => {
  test('two processes share a wizard, a submit and a login', async (t) => {
    const env = { REDIS_URL: redis.url, DATA_DIR: newFolder() }
    const clients = (await Promise.all([startSamples(t, env), startSamples(t, env)])).map((one) => one.visitor())
    const [first, second] = [clients[0]!, Object.assign(clients[1]!, { cookies: clients[0]!.cookies })]

    const tab = await Tab.open(first, '/orders/checkout')
    for (const values of [
      { 'line.product': 'sencha', _target1: '' },
      { customer: 'Shared', phone: '2025550142', _target2: '' },
      { 'address.street': '1 Main St', 'address.city': 'Springfield', 'address.zip': '20001', _target3: '' },
    ]) {
      tab.client = tab.client === first ? second : first
      await tab.submit(values)
    }
    assert.match(tab.text, /Sencha[^]*\(202\) 555-0142[^]*Springfield/)

    const form = { ...inputsOf(tab.text), terms: 'on', _finish: '' }
    const copies = Array.from({ length: 50 }, (_, index) => clients[index % 2]!.post('/orders/checkout', { form }))
    assert.deepEqual(new Set((await Promise.all(copies)).map((answer) => answer.status)), new Set([303]))
    assert.deepEqual(await ordersOf(second, 'Shared'), [{ items: '1 × Sencha', cents: 925 }])

    await first.post('/login.do?command=login', { form: { username: 'demo', password: 'open-sesame' } })
    assert.match((await second.get('/login.do?command=account')).text, /Welcome, demo/)
  })

  test('they start without Redis, serve what needs none, and recover when it comes', async (t) => {
    await redis.stop()
    const client = (await startSamples(t, { REDIS_URL: redis.url })).visitor()
    assert.equal((await client.get('/contacts/list')).status, 200)
    assert.equal((await client.get('/orders/new')).status, 503)

    await redis.start()
    for (let tries = 0; tries < 300 && (await client.get('/orders/new')).status === 503; tries++) await sleep(100)
    assert.equal((await client.get('/orders/new')).status, 200)
  })
})
