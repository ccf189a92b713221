import assert from 'node:assert/strict'
import { it } from 'node:test'
import fc from 'fast-check'
import { preferredLocale, preferredType } from '../../lib/http/accept.js'
import { textOf } from '../support/locales.js'
import { runs } from '../support/property.js'

const TYPES = ['text/html', 'text/csv', 'application/json', 'application/xml', 'image/png']
const offers = fc.shuffledSubarray(TYPES, { minLength: 1 })
const range = fc.record({
  name: fc.constantFrom(...TYPES, 'text/*', 'application/*', '*/*'),
  quality: fc.constantFrom(0, 0.001, 0.5, 0.9, 1),
})
const ranges = fc.uniqueArray(range, { minLength: 1, selector: ({ name }) => name })
const plainly = ({ name, quality }: { name: string; quality: number }) => `${name};q=${quality}`

it('chooses an offer of the highest quality, which its most specific range gives it, and none that is refused', () => {
  const property = fc.property(ranges, offers, (wishes, offered) => {
    const qualities = offered.map((type) => {
      const covering = [type, type.replace(/\/.*/, '/*'), '*/*'].flatMap((name) =>
        wishes.filter((w) => w.name === name),
      )
      return covering[0]?.quality ?? 0
    })
    const chosen = preferredType(wishes.map(plainly).join(), offered)
    if (Math.max(...qualities) === 0) assert.equal(chosen, -1)
    else assert.equal(qualities[chosen], Math.max(...qualities))
  })
  fc.assert(property, runs(1000))
})

it('is not swayed by letter case, white space, other parameters or malformed ranges', () => {
  const style = fc.record({
    space: fc.constantFrom('', ' ', ' \t'),
    parameter: fc.constantFrom('', ';charset=utf-8', ';a="b,image/png;q=0"', String.raw`;a="\",text/csv,\""`),
    junk: fc.constantFrom('', 'html', '*/html', 'a/b/c', 'text/html;q=2', 'text/csv;q=-1', 'image/png;q=x', '"'),
    shouts: fc.boolean(),
  })
  const property = fc.property(ranges, offers, fc.infiniteStream(style), (wishes, offered, styles) => {
    const written = wishes.map(({ name, quality }) => {
      const { space, parameter, junk, shouts } = styles.next().value!
      const text = `${junk},${space}${name}${parameter}${space};${space}q=${quality.toFixed(3)}${space}`
      return shouts ? text.toUpperCase() : text
    })
    assert.equal(preferredType(written.join(), offered), preferredType(wishes.map(plainly).join(), offered))
  })
  fc.assert(property, runs(1000))
})

it('gives one of the offers or none, for any text', () => {
  const noise = textOf(',', ';', 'q', '=', '"', '\\', '*', '/', '-', '0', '.', 'text/html', 'de', '__proto__')
  const property = fc.property(noise, offers, (header, offered) => {
    const chosen = preferredType(header, offered)
    assert.ok(chosen === -1 || chosen in offered)
    assert.ok([undefined, 'en', 'de-CH'].includes(preferredLocale(header, ['en', 'de-CH'])))
  })
  fc.assert(property, runs(2000))
})
