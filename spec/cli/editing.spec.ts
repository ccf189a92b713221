import assert from 'node:assert/strict'
import { test } from 'node:test'
import { validate } from '@readme/openapi-parser'
import { Dispatcher } from 'koa-multiaction'
import tracker from '../../samples/tracker/tracker.js'
import { Books, TEMPLATES } from '../dispatch/editing/library.js'
import { command, folderWith } from './support.js'

type Json = ReturnType<typeof JSON.parse>

test('OpenAPI has the headers and statuses of version and once, only where they can happen', async () => {
  const documentOf = (books: Books): Json => new Dispatcher().resource('/books', books).openapi()
  const summaryOf = ({ parameters = [], responses }: Json) =>
    [
      ...parameters.flatMap((one: Json) => (one.in === 'header' ? one.name + (one.required ? '!' : '') : [])),
      ...Object.keys(responses).filter((status) => /304|409|412|422|428/.test(status)),
      ...Object.keys(responses[200]?.headers ?? {}),
    ].join(' ')
  const document = documentOf(new Books())
  const { get, patch, delete: remove } = document.paths['/books/{id}']
  assert.deepEqual([get, patch, remove, document.paths['/books'].post].map(summaryOf), [
    'If-None-Match 304 ETag',
    'If-Match Idempotency-Key 409 412 422 ETag',
    'If-Match Idempotency-Key 409 412 422',
    'Idempotency-Key 409 422',
  ])
  const strict = documentOf(new Books({ requireVersion: true }))
  assert.equal(summaryOf(strict.paths['/books/{id}'].put), 'If-Match! Idempotency-Key 409 412 422 428 ETag')
  assert.equal((await validate(strict)).valid, true)
})

test('routes shows once, transaction and version', async () => {
  const dispatcher = new Dispatcher({ transaction: (work) => work() }).resource('/books', new Books())
  const { data, text } = await command(dispatcher, 'routes')
  const stepsOf = (name: string) => data.find(({ action }: Json) => action === name).steps
  assert.deepEqual(['add', 'show', 'create'].map(stepsOf), [undefined, ['version'], ['once', 'transaction']])
  assert.match(text, /STEPS[^]* update .* once,transaction,version/)
})

async function missingState(templates: Record<string, string>) {
  const views = folderWith({ ...TEMPLATES, ...templates })
  const { data } = await command(
    new Dispatcher({ views, methodOverride: true }).resource('/books', new Books()),
    'check',
  )
  return (data.warnings as Json[])
    .filter(({ code }) => code === 'missingState')
    .map(
      ({ place, message }) =>
        `${place.split('/').at(-1)} ${message.match(/Books\.\w+|f\.state|url\.button/g).join(' ')}`,
    )
}

test('check names a form that lacks its state, or that should be a url.button', async () => {
  const found = await missingState({
    'books/add.njk': `{% set f = form() %}\n<form method="post">{{ f.groups() }}</form>`,
    'books/edit.njk': `{% set f = form() %}<form {{ url.form('update' if record else 'create') }}>{{ f.group('title') }}</form>
      <form {{ url.form('update') }}>{{ f.state() }}</form>`,
    'books/show.njk': `\n\n<form method="POST" action="{{ url('remove') }}"><button>Delete</button></form>`,
  })
  assert.deepEqual(found, [
    'add.njk:2 Books.create f.state',
    'edit.njk:1 Books.update f.state',
    'edit.njk:1 Books.create f.state',
    'show.njk:3 Books.remove url.button',
  ])
})

test('check passes a form whose state may come from elsewhere, one that only reads, and the tracker', async () => {
  const found = await missingState({
    'part.njk': '{{ form().state() }}',
    'books/add.njk': `<form {{ url.form('create') }}>{% include 'part.njk' %}</form><form action="{{ url('show') }}"></form>`,
    'books/edit.njk': `{% macro all(f) %}{{ f.state() }}{% endmacro %}<form {{ url.form('update') }}>{{ all(form()) }}</form>`,
  })
  assert.deepEqual(found, [])
  assert.doesNotMatch((await command(tracker, 'check')).text, /missingState|unknownAction/)
})
