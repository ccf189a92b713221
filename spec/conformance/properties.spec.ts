import assert from 'node:assert/strict'
import { describe, it } from 'node:test'
import { parseProperties } from 'koa-multiaction'
import { readFileSync } from 'node:fs'

interface Vector {
  id: string
  text: string
  entries?: Record<string, string>
  error?: true
}

for (const file of ['properties.json', 'properties-xml.json']) {
  const vectors: Vector[] = JSON.parse(readFileSync(new URL(file, import.meta.url), 'utf8'))

  describe(`parseProperties reads ${file} as Java does`, () => {
    for (const { id, text, entries, error } of vectors) {
      it(id, () => {
        for (const input of [text, Buffer.from(text), Buffer.from(`\uFEFF${text}`, 'utf16le')]) {
          if (!error) assert.deepEqual(parseProperties(input), new Map(Object.entries(entries!)))
          else assert.throws(() => parseProperties(input), { name: 'ConfigurationError', message: /^properties:\d+: / })
        }
      })
    }
  })
}
