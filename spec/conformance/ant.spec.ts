import assert from 'node:assert/strict'
import { describe, it } from 'node:test'
import { AntPattern } from 'koa-multiaction'
import vectors from './ant-match.json' with { type: 'json' }

describe('AntPattern matches as Spring does', () => {
  for (const { id, pattern, path, matches, variables = {} } of vectors) {
    it(`${id}: ${pattern} against ${path}`, () => {
      assert.deepEqual(new AntPattern(pattern).match(path), matches ? variables : undefined)
    })
  }
})
