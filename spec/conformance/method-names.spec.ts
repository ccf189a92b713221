import assert from 'node:assert/strict'
import { describe, it } from 'node:test'
import {
  InternalPathMethodNameResolver,
  ParameterMethodNameResolver,
  PropertiesMethodNameResolver,
  type ActionRequest,
  type MethodNameResolver,
} from 'koa-multiaction'
import { echoController } from '../support/dispatch.js'
import { serve } from '../support/http.js'
import vectors from './method-names.json' with { type: 'json' }

const RESOLVERS: Record<string, new (options: never) => MethodNameResolver> = {
  internalPath: InternalPathMethodNameResolver,
  parameter: ParameterMethodNameResolver,
  properties: PropertiesMethodNameResolver,
}

describe('the resolvers name the action that Spring names', () => {
  for (const { id, resolver: kind, options, url, methodName } of vectors) {
    it(`${id}: ${url}`, async (t) => {
      const resolver = new RESOLVERS[kind]!(options as never)
      const names: unknown[] = []
      // Wrapped, because `map` would refuse the vectors whose patterns can never match.
      const methodNameResolver = async (request: ActionRequest) => {
        const resolution = await resolver.resolve(request)
        names.push(typeof resolution === 'object' ? resolution.name : resolution)
        return 'seen'
      }
      const client = await serve(t, echoController(['seen'], { methodNameResolver }).middleware())
      const { status, headers } = await client.get(url)
      if (status === 308) await client.get(headers.location!)
      assert.deepEqual(names, [methodName || undefined])
    })
  }
})
