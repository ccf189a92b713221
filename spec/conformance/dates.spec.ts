import assert from 'node:assert/strict'
import { readFileSync } from 'node:fs'
import { describe, it } from 'node:test'
import { Command, DataBinder, dateEditor, field } from 'koa-multiaction'

interface Vector {
  id: string
  pattern: string
  locale: string
  timeZone: string
  text: string
  instant: string | null
  printed?: string
}

const vectors: Vector[] = JSON.parse(readFileSync(new URL('dates.json', import.meta.url), 'utf8'))

describe('date patterns read and print dates.json as Java does', () => {
  for (const { id, pattern, locale, timeZone, text, instant, printed } of vectors) {
    it(id, async () => {
      const editor = dateEditor(pattern, { allowEmpty: false, locale, timeZone })
      if (instant === null) assert.throws(() => editor.parse(text), /is not a date in the pattern/)
      else assert.deepEqual([editor.parse(text), editor.print(new Date(instant))], [new Date(instant), printed])

      const binder = new DataBinder(new (Command({ at: field.date({ pattern }) }))(), { locale, timeZone })
      binder.bind(new URLSearchParams({ at: text }))
      const result = await binder.validate()
      assert.equal(result.target.at?.toISOString() ?? null, instant)
      assert.equal(result.hasErrors, instant === null)
      assert.equal(result.fieldValue('at'), printed ?? text)
    })
  }
})
