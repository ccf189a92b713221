import assert from 'node:assert/strict'
import { it } from 'node:test'
import { action, Command, field, MultiActionController, type Call, type DataBinder } from 'koa-multiaction'
import { folderWith } from '../../cli/support.js'
import { serve } from '../../support/http.js'
import { PAGE, send, TEMPLATES, valuesOn } from './library.js'

const withFile = { note: field.string(), grade: field.integer().optional(), file: field.file().optional() }
class Part extends Command(withFile) {}
class Row extends Command({ id: field.integer().optional(), ...withFile }) {}
class Report extends Command({
  title: field.string(),
  main: field.object(Part),
  rows: field.rows(Row, { key: 'id' }),
}) {}

it("brings back a form's uploads in objects and rows, and nothing that someone has changed around them", async (t) => {
  const record = { title: 'Old', main: { note: 'a', grade: 1 }, rows: [{ id: 1, note: 'b', grade: 1 }] }
  class Reports extends MultiActionController {
    override initBinder(_call: Call, binder: DataBinder) {
      binder.disallowedFields = ['main.grade', 'rows.grade']
    }
    find() {
      return record
    }
    @action({ load: 'find', form: Report, view: 'form' }) edit() {}
    @action({ load: 'find', command: Report, formView: 'form', once: true })
    save({ command: { main, rows }, response }: Call<Report>) {
      response.body = [main, ...rows].map(({ note, grade, file }) => `${note} ${grade} ${file?.name}`)
    }
  }
  const client = await serve(
    t,
    new Reports().middleware({ views: folderWith({ 'form.njk': TEMPLATES['books/add.njk'] }) }),
  )
  const multipart = new FormData()
  for (const [name, value] of valuesOn(await client.get('/edit', PAGE))) multipart.append(name, value)
  multipart.set('title', '')
  multipart.set('rows[1].note', 'c')
  for (const name of ['main', 'rows[0]', 'rows[1]']) multipart.set(`${name}.file`, new Blob(['text']), `${name}.txt`)
  const first = await client.post('/save', { multipart, headers: PAGE })
  record.main.grade = record.rows[0]!.grade = 2
  const second = await send(client, '/save', first)
  assert.deepEqual([first.status, second.status], [422, 422])
  const { json } = await send(client, '/save', second, { title: 'New' })
  assert.deepEqual(json, ['a 2 main.txt', 'b 2 rows[0].txt', 'c undefined rows[1].txt'])
})
