import assert from 'node:assert/strict'
import { it } from 'node:test'
import { tsc } from '../support/tsc.js'

for (const experimentalDecorators of [false, true]) {
  it(`holds an action to its record, its result and the methods that it names (experimentalDecorators: ${experimentalDecorators})`, () => {
    assert.equal(tsc([new URL('resources.types.ts', import.meta.url)], { experimentalDecorators }), '')
  })
}
