import assert from 'node:assert/strict'
import { it } from 'node:test'
import fc from 'fast-check'
import { RequestError } from 'koa-multiaction'
import type { LongNumber } from '../../../lib/binding/submission.js'
import { parseJson } from '../../../lib/http/body/json-body.js'
import { limitsFrom } from '../../../lib/http/limits.js'
import { parseUrlencoded } from '../../../lib/http/body/urlencoded.js'
import { textOf } from '../../support/locales.js'
import { runs } from '../../support/property.js'

const limits = limitsFrom()
const parseForm = (text: string) => parseUrlencoded(text, { fallback: 'utf-8', limits })

it('reads back any form that a browser encodes', () => {
  const text = textOf('&', '=', '+', '%', ' ', '%41', '[0]', 'é', '\uFEFF', '__proto__')
  const property = fc.property(fc.array(fc.tuple(text, text)), (pairs) => {
    assert.deepEqual(parseForm(String(new URLSearchParams(pairs))), pairs)
  })
  fc.assert(property, runs(1000))
})

it('reads any form as URLSearchParams does, but refuses what that would garble', () => {
  const piece = fc.constantFrom(...'& = + % a 4 %4 %41 %2B %26 %3d %25 %C3 %A9 %c3%a9 %FF %E4%B8%AD'.split(' '))
  const property = fc.property(fc.array(piece), (pieces) => {
    const text = pieces.join('')
    const expected = [...new URLSearchParams(text)]
    if (String(expected).includes('\uFFFD')) assert.throws(() => parseForm(text), { code: 'invalidEncoding' })
    else assert.deepEqual(parseForm(text), expected)
  })
  fc.assert(property, runs(2000))
})

it('keeps every digit of a number in JSON, and leaves strings alone', () => {
  const numeral = fc.stringMatching(/^-?[1-9]\d{15,30}(\.\d{1,9})?$/)
  const property = fc.property(numeral, textOf('"', '\\', '12345678901234567890'), (digits, text) => {
    const { exact } = parseJson(`[${JSON.stringify(text)},${digits}]`, limits)
    const [string, number] = exact as [string, LongNumber | number]
    assert.deepEqual([string, String(number), typeof number === 'string'], [text, digits, false])
  })
  fc.assert(property, runs(500))
})

it('points at the first character of JSON that is wrong', () => {
  const property = fc.property(fc.jsonValue({ maxDepth: 3 }), fc.nat(), (value, seed) => {
    const lines = JSON.stringify(value, null, 1).split('\n')
    const index = seed % lines.length
    const column = lines[index]!.search(/\S/)
    lines[index] = `${' '.repeat(column)}?${lines[index]!.trimStart()}`
    const message = `The JSON is malformed at line ${index + 1}, column ${column + 1}.`
    assert.throws(() => parseJson(lines.join('\n'), limits), { message })
  })
  fc.assert(property, runs(500))
})

it('answers any text that is not JSON with a 400', () => {
  const property = fc.property(
    textOf('{', '}', '[', ']', ',', ':', '"a"', '"', '1', '-', 'nul', 'null', ' '),
    (text) => {
      try {
        assert.deepEqual(parseJson(text, limits).data, JSON.parse(text))
      } catch (error) {
        assert.ok(error instanceof RequestError && error.code === 'malformedBody')
        assert.throws(() => JSON.parse(text))
      }
    },
  )
  fc.assert(property, runs(2000))
})
