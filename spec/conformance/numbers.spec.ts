import assert from 'node:assert/strict'
import { readFileSync } from 'node:fs'
import { describe, it } from 'node:test'
import { Command, DataBinder, field, numberEditor } from 'koa-multiaction'

interface Vector {
  id: string
  locale: string
  text: string
  value: number | null
}

const vectors: Vector[] = JSON.parse(readFileSync(new URL('numbers.json', import.meta.url), 'utf8'))

class Priced extends Command({ price: field.number({ localized: true }) }) {}

describe('localised numbers read numbers.json as Java does', () => {
  for (const { id, locale, text, value } of vectors) {
    it(id, () => {
      const editor = numberEditor({ locale })
      if (value === null) assert.throws(() => editor.parse(text), /is not a number/)
      else assert.equal(editor.parse(text), value)

      const result = new DataBinder(new Priced(), { locale }).bind(new URLSearchParams({ price: text }))
      assert.equal(result.target.price ?? null, value)
      assert.equal(result.fieldError('price')?.code, value === null ? 'typeMismatch' : undefined)
    })
  }
})
