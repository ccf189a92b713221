import assert from 'node:assert/strict'
import { mkdtempSync, readFileSync, rmSync } from 'node:fs'
import { join } from 'node:path'
import { describe, it } from 'node:test'
import { fileURLToPath, pathToFileURL } from 'node:url'
import { Dispatcher } from 'koa-multiaction'
import { refuses } from '../support/dispatch.js'
import { serve } from '../support/http.js'
import { tsc } from '../support/tsc.js'

const files = ['actions.types.ts', 'actions.program.ts'].map((name) => new URL(name, import.meta.url))
const here = fileURLToPath(new URL('.', import.meta.url))

for (const experimentalDecorators of [false, true]) {
  describe(experimentalDecorators ? 'experimentalDecorators' : 'standard decorators', () => {
    it('refuse a signature that does not fit, and run as tsc emits them', async (t) => {
      // Within the package, so that the output finds it by name.
      const outDir = mkdtempSync(join(here, '.emitted-'))
      t.after(() => rmSync(outDir, { recursive: true, force: true }))
      assert.equal(tsc(files, { experimentalDecorators, noEmit: false, outDir }), '')
      const emitted = join(outDir, 'spec/types/actions.program.js')
      assert.match(readFileSync(emitted, 'utf8'), experimentalDecorators ? /__decorate\(/ : /__esDecorate\(/)
      const program: typeof import('./actions.program.js') = await import(pathToFileURL(emitted).href)

      const dispatcher = new Dispatcher()
        .map('/derived/*', new program.Derived())
        .map('/base/*', new program.Base())
        .map('/delegate/*', program.delegating)
      const client = await serve(t, dispatcher.middleware())
      for (const [method, path, status, from] of [
        ['GET', '/base/list', 200, 'base'],
        ['GET', '/base/narrowed', 200, 'base'],
        ['GET', '/base/logged', 200, 'base'],
        ['GET', '/base/new', 200, 'create'],
        ['GET', '/base/add', 200, 'create'],
        ['GET', '/base/create', 404],
        ['GET', '/base/secret', 404],
        ['GET', '/base/tabled', 404],
        ['GET', '/base/save?text=hello', 200, 'hello'],
        ['GET', '/base/save', 422, 'base handler'],
        ['GET', '/derived/list', 200, 'base'],
        ['GET', '/derived/replaced', 200, 'derived'],
        ['GET', '/derived/narrowed', 405],
        ['POST', '/derived/narrowed', 200, 'derived'],
        ['GET', '/derived/logged', 405],
        ['PUT', '/derived/logged', 200, 'derived'],
        ['GET', '/derived/save', 422, 'derived handler'],
        ['GET', '/derived/tabled', 500, 'table'],
        ['GET', '/delegate/list', 200, 'delegate'],
      ] as const) {
        const answer = await client.send(method, path)
        assert.deepEqual([answer.status, answer.json.from], [status, from], `${method} ${path}`)
      }
      assert.equal((await client.get('/base/logged')).json.wrapped, true)
      for (const [message, declare] of Object.entries(program.mistakes)) refuses(declare, message)
    })
  })
}
