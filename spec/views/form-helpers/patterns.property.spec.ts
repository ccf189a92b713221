import assert from 'node:assert/strict'
import { it } from 'node:test'
import fc from 'fast-check'
import { Command, field } from 'koa-multiaction'
import { runs } from '../../support/property.js'
import { formOf, tags } from '../site.js'

const CHARACTERS = Array.from('az09_ ()[]{}/|-&!#$%*+,.:;<=>?@^`~"\'\\\x01é😀')
const ESCAPES = String.raw`\d \W \] \\ \- \x2d \u002e \u{1F600} \p{Lu} \cA a-z !-/ +-- && .. ++ ^^`.split(' ')

const member = fc.oneof(fc.constantFrom(...CHARACTERS), fc.constantFrom(...ESCAPES))
const characterClass = fc.array(member, { maxLength: 5 }).map((members) => `[${members.join('')}]`)
const patterns = fc
  .array(fc.oneof(characterClass, characterClass, member), { minLength: 1, maxLength: 3 })
  .map((parts) => parts.join('|'))
  .filter((pattern) => {
    try {
      return Boolean(new RegExp(pattern, 'u'))
    } catch {
      return false
    }
  })

it('writes a pattern that compiles under the flag v, as in a browser, and takes what the server takes', async (t) => {
  const form = await formOf(t, Command({}), "{{ f.input('x') }}")
  const property = fc.asyncProperty(patterns, async (pattern) => {
    const [input] = tags(await form.show(new (Command({ x: field.string({ pattern }) }))()))
    const inBrowser = new RegExp(`^(?:${input!['pattern']})$`, 'v')
    const onServer = new RegExp(`^(?:${pattern})$`, 'u')
    for (const text of [...CHARACTERS, 'Z', 'm']) assert.equal(inBrowser.test(text), onServer.test(text), text)
  })
  await fc.assert(property, runs(300))
})
