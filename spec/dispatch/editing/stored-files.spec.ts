import assert from 'node:assert/strict'
import { it, type TestContext } from 'node:test'
import { action, Command, field, MultiActionController, type Call } from 'koa-multiaction'
import { folderWith } from '../../cli/support.js'
import { serve } from '../../support/http.js'
import { messagesOn, PAGE, send, TEMPLATES, valuesOn } from './library.js'

type Stored = { version: number; title: string; file: string | undefined }
class Report extends Command({
  title: field.string(),
  scan: field.file({ current: ({ file }: Stored) => (file ? { name: file } : undefined) }).optional(),
}) {}

/** Opens a form on old.pdf, and sends it after another person has left the file `theirs`. Gives what it says, and what a second save stores. */
async function collide(t: TestContext, theirs: string | undefined, mine: 'upload' | 'remove' | 'nothing') {
  const record: Stored = { version: 1, title: 'Report', file: 'old.pdf' }
  class Reports extends MultiActionController {
    find() {
      return record
    }
    @action({ load: 'find', form: Report, view: 'form' }) edit() {}
    @action({ load: 'find', version: 'version', command: Report, formView: 'form', once: true })
    save({ command: { scan }, response }: Call<Report>) {
      response.body = scan === undefined ? 'unchanged' : (scan?.name ?? 'removed')
    }
  }
  const views = folderWith({ 'form.njk': TEMPLATES['books/add.njk'] })
  const client = await serve(t, new Reports().middleware({ views }))
  const multipart = new FormData()
  for (const [name, value] of valuesOn(await client.get('/edit', PAGE))) multipart.append(name, value)
  if (mine === 'upload') multipart.set('scan', new Blob(['text']), 'mine.pdf')
  if (mine === 'remove') multipart.set('_scan', 'remove')
  Object.assign(record, { version: 2, file: theirs })
  const page = await client.post('/save', { multipart, headers: PAGE })
  assert.equal(page.status, 422)
  return [
    ...messagesOn(page).filter((message) => message.startsWith('Scan')),
    (await send(client, '/save', page)).text,
  ].join(' | ')
}

it("names the other person's file before a save replaces or removes it", async (t) => {
  assert.match(await collide(t, 'new.pdf', 'upload'), /changed to “new.pdf”.* \| mine.pdf$/)
  assert.match(await collide(t, 'new.pdf', 'remove'), /changed to “new.pdf”.* \| removed$/)
  assert.match(await collide(t, undefined, 'upload'), /meanwhile emptied.* \| mine.pdf$/)
})

it('has no conflict at a file that only one person changed', async (t) => {
  assert.equal(await collide(t, 'new.pdf', 'nothing'), 'unchanged')
  assert.equal(await collide(t, 'old.pdf', 'upload'), 'mine.pdf')
  assert.equal(await collide(t, 'old.pdf', 'remove'), 'removed')
})
