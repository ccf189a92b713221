import assert from 'node:assert/strict'
import { readFileSync } from 'node:fs'
import { describe, it } from 'node:test'
import { MessageSource } from 'koa-multiaction'

interface Vector {
  id: string
  pattern: string
  args: unknown[]
  locale: string
  text?: string
  error?: true
}

const vectors: Vector[] = JSON.parse(readFileSync(new URL('messages.json', import.meta.url), 'utf8'))

/** What we print where Java throws: a number may be text, as a decimal field holds it, and a message may have a plural. */
const BEYOND_JAVA: Record<string, string> = { 'integer-5': '12,345 pages', 'choice-5': 'one book', 'invalid-5': 'book' }

describe('MessageSource formats messages.json as Java does', () => {
  for (const { id, pattern, args, locale, text, error } of vectors) {
    it(id, () => {
      const messages = new MessageSource({ bundles: { '': { code: pattern } } })
      if (id in BEYOND_JAVA) assert.equal(messages.message('code', args, locale), BEYOND_JAVA[id])
      else if (error)
        assert.throws(() => messages.message('code', args, locale), { message: /^bundles\[""\]: .*"code"/ })
      else assert.equal(messages.message('code', args, locale), text)
    })
  }
})
