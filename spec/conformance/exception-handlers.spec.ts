import assert from 'node:assert/strict'
import { describe, it } from 'node:test'
import { MultiActionController } from 'koa-multiaction'
import { serve } from '../support/http.js'
import vectors from './exception-handlers.json' with { type: 'json' }

describe('an error goes to the handler that Spring chooses', () => {
  for (const { id, hierarchy, handlers, thrown, chosen } of vectors) {
    it(`${id}: ${thrown} goes to ${chosen ?? 'none'}`, async (t) => {
      const classes: Record<string, new () => Error> = { Error }
      for (const [name, parent] of Object.entries(hierarchy)) classes[name] = class extends classes[parent]! {}
      const error = new classes[thrown]!()
      const delegate = {
        actions: { fail: {} },
        errorHandlers: Object.fromEntries(handlers.map((name) => [`on${name}`, classes[name]])),
        fail: () => Promise.reject(error),
        ...Object.fromEntries(handlers.map((name) => [`on${name}`, () => ({ chosen: name })])),
      }
      const client = await serve(t, new MultiActionController({ delegate }).middleware())
      const { status, text } = await client.get('/fail')
      assert.deepEqual([status, text], [500, chosen ? JSON.stringify({ chosen }) : 'Internal Server Error'])
      assert.deepEqual(client.errors, [error])
    })
  }
})
