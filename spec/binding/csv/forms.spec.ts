import assert from 'node:assert/strict'
import { describe, it, type TestContext } from 'node:test'
import {
  action,
  Command,
  Dispatcher,
  field,
  MultiActionController,
  redirect,
  RejectedValueError,
  SimpleFormController,
  type Call,
} from 'koa-multiaction'
import { folderWith } from '../../cli/support.js'
import { messagesOn, PAGE, valuesOn } from '../../dispatch/editing/library.js'
import { serve, type Answer } from '../../support/http.js'
import { Book, uploadOf } from './shop.js'

class Import extends Command({ supplier: field.string(), books: field.csv(Book) }) {}

const GOOD = 'Prices\ntitle,unitPrice\nEmma,4\nIvanhoe,5'
const BAD = 'title,unitPrice,published\nEmma,4,soon\nIvanhoe,5,\n,6,'

async function site(t: TestContext) {
  const saved: string[] = []
  const save = ({ supplier, books }: Import) => {
    if (supplier === 'Rival') throw new RejectedValueError('books[1].title', 'taken', { message: 'It is taken' })
    saved.push(books.map(({ title }) => title).join())
    return redirect('/done')
  }
  class Imports extends MultiActionController {
    @action({ form: Import, view: 'form' }) add() {}
    @action({ command: Import, formView: 'form', once: true }) once({ command }: Call<Import>) {
      return save(command)
    }
    @action({ command: Import, formView: 'form' }) plain({ command }: Call<Import>) {
      return save(command)
    }
  }
  class Kept extends SimpleFormController<Import> {
    override doSubmitAction(command: Import) {
      save(command)
    }
  }
  const kept = new Kept({ commandClass: Import, sessionForm: true, formView: 'form', successView: 'redirect:/done' })
  const views = folderWith({ 'form.njk': '{% set f = form() %}{{ f.state() }}{{ f.summary() }}{{ f.groups() }}' })
  const client = await serve(t, new Dispatcher({ views }).map('/kept', kept).map('/*', new Imports()).middleware())
  const send = (path: string, page: Answer, supplier: string, file?: string) => {
    const multipart = uploadOf(file ?? '', { ...Object.fromEntries(valuesOn(page)), supplier })
    if (file === undefined) multipart.set('books', new Blob([]), '')
    return client.post(path, { multipart, headers: PAGE })
  }
  return { saved, send, open: (path = '/add') => client.get(path, PAGE) }
}

const fileInputOn = ({ text }: Answer) => /<input type="file"[^>]*>/.exec(text)![0]

describe('a form with a CSV file', () => {
  it('has one file input, to which the errors of the rows lead', async (t) => {
    const { open, send } = await site(t)
    const page = await open()
    assert.equal(
      fileInputOn(page),
      '<input type="file" id="command-books" name="books" required accept=".csv,.tsv,.txt,text/csv">',
    )
    const back = await send('/plain', page, 'Acme', BAD)
    assert.deepEqual(messagesOn(back), [
      'Row 2, column “published”: Published must be a date like 1990-01-20',
      'Row 4, column “title”: Title is required',
    ])
    assert.equal(back.text.match(/href="#command-books"/g)!.length, 2)
    assert.match(fileInputOn(back), / required .*aria-invalid="true"/)
    assert.match(back.text, /id="command-books--errors".*Row 2.*Row 4/s)
    assert.doesNotMatch(back.text, /name="books\[/)
  })

  it('says that a good file has to be chosen again, if nothing keeps it', async (t) => {
    const { open, send } = await site(t)
    assert.match((await send('/plain', await open(), '', GOOD)).text, /books\.csv was not kept/)
  })

  for (const [path, first] of [
    ['/once', '/add'],
    ['/kept', '/kept'],
  ] as const) {
    it(`keeps a good file while another field is corrected, and imports it once, at ${path}`, async (t) => {
      const { open, send, saved } = await site(t)
      const back = await send(path, await send(path, await open(first), '', GOOD), '')
      assert.deepEqual(messagesOn(back), ['Supplier is required'])
      assert.doesNotMatch(fileInputOn(back), / required/)
      assert.match(back.text, /Current file: books\.csv|Rows read from the file: 2/)
      const answers = await Promise.all([send(path, back, 'Acme'), send(path, back, 'Acme')])
      assert.deepEqual([answers[0].status, answers[1].status, saved], [303, 303, ['Emma,Ivanhoe']])
    })

    it(`keeps nothing of a file that has errors, nor the file before it, at ${path}`, async (t) => {
      const { open, send, saved } = await site(t)
      for (const faulty of [BAD.replace('\n,6,', ''), 'title\nEmma']) {
        const back = await send(path, await send(path, await open(first), '', GOOD), 'Acme', faulty)
        assert.match(fileInputOn(back), / required/)
        assert.deepEqual([messagesOn(await send(path, back, 'Acme')), saved], [['Books is required'], []])
      }
    })
  }

  it('names the row of a value that the action refuses, also in a file that was kept', async (t) => {
    const { open, send } = await site(t)
    const back = await send('/once', await send('/once', await open(), '', GOOD), 'Rival')
    assert.deepEqual(messagesOn(back), ['Row 4, column “title”: It is taken'])
  })
})
