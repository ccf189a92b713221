import assert from 'node:assert/strict'
import { readFileSync } from 'node:fs'
import { describe, it } from 'node:test'
import { ContentNegotiatingViewResolver, Controller, Dispatcher, type View } from 'koa-multiaction'
import { serve } from '../support/http.js'

interface Vector {
  id: string
  options: object
  url: string
  accept: string | null
  offered: string[]
  chosen: string | null
}

const vectors: Vector[] = JSON.parse(readFileSync(new URL('negotiation.json', import.meta.url), 'utf8'))

class Books extends Controller {
  override handleRequest() {
    return 'books'
  }
}

const viewOf = (contentType: string): View => ({
  contentType,
  render: (_model, _request, response) => void (response.body = contentType),
})

describe('ContentNegotiatingViewResolver chooses as in negotiation.json', () => {
  for (const { id, options, url, accept, offered, chosen } of vectors) {
    it(id, async (t) => {
      const views = new ContentNegotiatingViewResolver({ ...options, defaultViews: offered.map(viewOf) })
      const client = await serve(t, new Dispatcher({ views }).map('/**', new Books()).middleware())
      const headers = accept === null ? undefined : { accept }
      let answer = await client.get(url, headers)
      // A path with `;parameters` is sent to its one spelling first.
      if (url.includes(';')) answer = await client.get(answer.headers.location!, headers)
      assert.equal(answer.status, chosen === null ? 406 : 200)
      if (chosen !== null) assert.deepEqual([answer.text, answer.type], [chosen, chosen.split(';')[0]])
    })
  }
})
