import assert from 'node:assert/strict'
import { it } from 'node:test'
import { tsc } from '../support/tsc.js'

for (const experimentalDecorators of [false, true]) {
  it(`holds authenticate and allow to the user and the record (experimentalDecorators: ${experimentalDecorators})`, () => {
    assert.equal(tsc([new URL('logins.types.ts', import.meta.url)], { experimentalDecorators }), '')
  })
}
