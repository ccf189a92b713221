import assert from 'node:assert/strict'
import { it } from 'node:test'
import Koa from 'koa'
import mount from 'koa-mount'
import { action, Dispatcher, MultiActionController, type Call } from 'koa-multiaction'
import { testClient } from 'koa-multiaction/testing'

class Account extends MultiActionController {
  @action() async visit(call: Call) {
    const session = await call.session()
    session.set('visits', (session.get<number>('visits') ?? 0) + 1)
    return { ...call.user, visits: session.get('visits') }
  }
  @action({ allow: ({ user }) => 'isAdmin' in user }) purge() {}
}
const dispatcher = new Dispatcher({ authenticate: () => undefined }).map('/*', new Account())

it('acts as several users at once, each with cookies of their own, and leaves the first visitor a stranger', async () => {
  const stranger = testClient(new Koa().use(mount('/a', dispatcher.middleware())))
  const [ada, eve] = [stranger.as({ id: 'ada', isAdmin: true }), stranger.as({ id: 'eve' })]
  await ada.get('/a/visit')
  assert.deepEqual(
    [(await eve.get('/a/visit')).json, (await ada.get('/a/visit')).json],
    [
      { id: 'eve', visits: 1 },
      { id: 'ada', isAdmin: true, visits: 2 },
    ],
  )
  const answers = await Promise.all([ada, eve, stranger].map((client) => client.post('/a/purge')))
  assert.deepEqual(
    answers.map(({ status }) => status),
    [204, 403, 401],
  )
})

it('says so if there is no user to act as, or no authenticate to stand in for', () => {
  assert.throws(() => testClient(dispatcher).as(undefined as never), /needs a user/)
  assert.throws(() => testClient(new Account()).as({ id: 'ada' }), /has authenticate/)
})
