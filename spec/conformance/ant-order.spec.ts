import assert from 'node:assert/strict'
import { describe, it } from 'node:test'
import { Dispatcher, PropertiesMethodNameResolver } from 'koa-multiaction'
import { echoController } from '../support/dispatch.js'
import { serve } from '../support/http.js'
import vectors from './ant-order.json' with { type: 'json' }

describe('the most specific pattern wins, in whichever order they are declared', () => {
  for (const { id, path, patterns, best } of vectors) {
    it(`${id}: ${best} takes ${path}`, async (t) => {
      const actionOf = (pattern: string) => `action${patterns.indexOf(pattern)}`
      for (const order of [patterns, patterns.toReversed()]) {
        const dispatcher = new Dispatcher()
        for (const pattern of order) {
          dispatcher.map(pattern, echoController([actionOf(pattern)], { methodNameResolver: () => actionOf(pattern) }))
        }
        const mappings = new Map(order.map((pattern) => [pattern, actionOf(pattern)]))
        const methodNameResolver = new PropertiesMethodNameResolver({ mappings })
        const controller = echoController([...mappings.values()], { methodNameResolver })
        for (const middleware of [dispatcher.middleware(), controller.middleware()]) {
          const client = await serve(t, middleware)
          assert.equal((await client.get(path)).json.action, actionOf(best))
        }
      }
    })
  }
})
