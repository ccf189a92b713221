import assert from 'node:assert/strict'
import { it } from 'node:test'
import { tsc } from '../support/tsc.js'

for (const experimentalDecorators of [false, true]) {
  it(`holds an action's Call to its options (experimentalDecorators: ${experimentalDecorators})`, () => {
    assert.equal(tsc([new URL('call.types.ts', import.meta.url)], { experimentalDecorators }), '')
  })
}
