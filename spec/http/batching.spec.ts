import assert from 'node:assert/strict'
import { once } from 'node:events'
import { connect } from 'node:net'
import { text } from 'node:stream/consumers'
import { test, type TestContext } from 'node:test'
import { Controller, type ActionRequest, type ActionResponse } from 'koa-multiaction'
import { serve } from '../support/http.js'

/** The counts in the responses to requests that all arrive in one packet. */
async function countsFrom(t: TestContext, controller: Controller) {
  const { origin } = await serve(t, controller.middleware())
  const socket = connect(Number(new URL(origin).port), '127.0.0.1')
  await once(socket, 'connect')
  socket.write(
    `${'GET / HTTP/1.1\r\nHost: a\r\n\r\n'.repeat(39)}GET / HTTP/1.1\r\nHost: a\r\nConnection: close\r\n\r\n`,
  )
  return [...(await text(socket)).matchAll(/"count":(\d+)/g)].map(([, count]) => Number(count))
}

for (const [how, respond] of Object.entries({
  returns: (state: object) => state,
  'sets as the body': (state: object, response: ActionResponse) => void (response.body = state),
})) {
  test(`of requests that arrive together, each gets the shared object that it ${how} as it left it`, async (t) => {
    class Counter extends Controller {
      state = { count: 0 }
      override handleRequest(_request: ActionRequest, response: ActionResponse) {
        this.state.count++
        return respond(this.state, response)
      }
    }
    const counts = await countsFrom(t, new Counter())
    assert.deepEqual(
      counts.toSorted((a, b) => a - b),
      Array.from({ length: 40 }, (_, index) => index + 1),
    )
  })
}
