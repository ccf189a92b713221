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

describe('MessageSource formats messages.json as Java does', () => {
  for (const { id, pattern, args, locale, text, error } of vectors) {
    it(id, () => {
      const messages = new MessageSource({ bundles: { '': { code: pattern } } })
      if (error) assert.throws(() => messages.message('code', args, locale), { message: /^bundles\[""\]: .*"code"/ })
      else assert.equal(messages.message('code', args, locale), text)
    })
  }
})
