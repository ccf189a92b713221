import assert from 'node:assert/strict'
import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { existsSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { test, type TestContext } from 'node:test'
import { ModelAndView } from 'koa-multiaction'
import { command } from '../cli/support.js'
import { Client, serve } from '../support/http.js'
import { FIXTURES, migrated, typeErrors } from './support.js'

const SOURCE = join(FIXTURES, 'library')
const JAVA = 'src/main/java/com/example/library'
const BROWSER = { accept: 'text/html' }

const project = await migrated(SOURCE)
const dispatcher = await project.dispatcher()
const visit = (t: TestContext) => serve(t, dispatcher.middleware())
const formId = (page: string) => /name="_form" value="([^"]+)"/.exec(page)![1]!

/** `file:line` of the first line of a source file that holds a text. */
function placeOf(file: string, text: string) {
  return `${file}:${
    readFileSync(join(SOURCE, file), 'utf8')
      .split('\n')
      .findIndex((line) => line.includes(text)) + 1
  }`
}

test('the project compiles in strict mode and passes check', async () => {
  assert.equal(typeErrors(project.out), '')
  assert.deepEqual((await command(dispatcher, 'check')).data.errors, [])
})

test('the server starts, and serves the welcome page and the static files', async (t) => {
  const flags = ['--conditions=koa-multiaction-source', `--import=${import.meta.resolve('tsx')}`]
  const server = spawn(process.execPath, [...flags, 'server.ts'], {
    cwd: project.out,
    env: { ...process.env, PORT: '0' },
  })
  t.after(() => server.kill())
  const client = new Client(/http:\S+(?=\/)/.exec(String(await once(server.stdout, 'data')))![0])
  assert.equal((await client.get('/')).headers.location, 'welcome.do')
  const style = await client.get('/css/site.css')
  assert.deepEqual([style.type, style.text], ['text/css', 'h1 { color: teal }\n'])
  assert.equal(
    (await client.get('/css/site.css', { 'if-modified-since': style.headers['last-modified']! })).status,
    304,
  )
  for (const path of ['/WEB-INF/web.xml', '/css/../../package.json', '/staff/rota.html', '/%']) {
    assert.match(String((await client.get(path)).status), /^40[04]$/, path)
  }
})

test('each URL reaches the method that Spring gave it to, whose stub names the Java line', async (t) => {
  const client = await visit(t)
  const expected = {
    '/books/list.do': placeOf(`${JAVA}/web/BookController.java`, 'ModelAndView list('),
    '/books/save.do?title=Emma': placeOf(`${JAVA}/web/BookController.java`, 'String save('),
    '/loans.do': placeOf(`${JAVA}/web/Loans.java`, 'show('),
    '/desk/returns/late': placeOf(`${JAVA}/web/ReturnsController.java`, 'latePage('),
    '/desk/returns/early': placeOf(`${JAVA}/web/ReturnsController.java`, 'handleNoSuch'),
    '/members/edit.do': placeOf(`${JAVA}/web/StaffInterceptor.java`, 'preHandle('),
  }
  for (const [url, place] of Object.entries(expected)) {
    const { status, text } = await client.get(url, BROWSER)
    assert.equal(status, 501, url)
    assert.ok(text.includes(place), `${url}: ${text}`)
  }
  assert.equal((await client.get('/loans.do?do=renew')).json.code, 'sessionRequired')
})

test('a URL that Spring did not serve gets the error page of web.xml', async (t) => {
  const client = await visit(t)
  for (const url of [
    '/books/hidden.do',
    '/books/old.do',
    '/books/list',
    '/feed.xml',
    '/returns/late',
    '/help/none.do',
  ]) {
    const { status, text } = await client.get(url, BROWSER)
    assert.deepEqual([status, text.trim()], [404, '<h1>Not on our shelves</h1>'], url)
  }
})

test('view controllers, named views, bundles and the choice of a locale work at once', async (t) => {
  const client = await visit(t)
  assert.match((await client.get('/help/hours.do')).text, /Open on Mondays/)
  const welcome = await client.get('/welcome.do?note=<b>')
  assert.match(welcome.text, /Welcome to the library[^]*It is winter\. &lt;b&gt;[^]*No news/)
  assert.doesNotMatch(welcome.text, /under the mat/)
  assert.match(welcome.headers['cache-control']!, /max-age=60/)
  await client.get('/help/hours.do?lang=de')
  assert.match((await client.get('/welcome.do')).text, /Willkommen in der Bücherei/)
})

test('a form with the options of its parent bean shows errors, and binds only what it shows', async (t) => {
  const client = await visit(t)
  const _form = formId((await client.get('/members/join.do')).text)
  const rejected = await client.post('/members/join.do', {
    form: { _form, name: 'A"da', age: 'old' },
    headers: BROWSER,
  })
  assert.equal(rejected.status, 422)
  assert.match(rejected.text, /value="A&quot;da"[^]*value="old"> That cannot be right/)
  // Only the other form has `level`, so a value that is no level is not even looked at.
  const saved = await client.post('/members/join.do', { form: { _form, age: '7', level: 'none' }, headers: BROWSER })
  assert.equal(saved.headers.location, '/welcome.do')
})

test('a command has typed fields for what its forms show, and the rest is listed', async () => {
  const { Member } = await project.load('commands/member.ts')
  const { Book } = await project.load('commands/book.ts')
  assert.deepEqual(Object.keys(Member.fields), ['name', 'age', 'level', 'blocked', 'address'])
  assert.deepEqual(Object.keys(Book.fields), ['title', 'copies'])
  assert.match(project.read('commands/member.ts'), /level: field\.enum\(\['CHILD', 'ADULT'\]\)/)
  assert.match(project.notes, /`Book`: `id`, `price`\n/)
  assert.match(project.notes, /`Address`: `code`\n/)
})

test('a wizard gets its pages from its constructor, and their fields from the JSPs', async (t) => {
  const client = await visit(t)
  const _form = formId((await client.get('/order.do')).text)
  const second = await client.post('/order.do', { form: { _form, 'lines[0].title': 'Emma', _target1: '' } })
  assert.match(second.text, /name="due"/)
  const back = await client.post('/order.do', { form: { _form, _page: '1', _target0: '' } })
  assert.match(back.text, /name="lines\[0\]\.title" value="Emma"/)
  const finished = await client.post('/order.do', { form: { _form, _page: '1', due: '2030-01-02', _finish: '' } })
  assert.match(finished.text, /OrderWizard\.processFinish has not been ported/)
})

test('a ported action gets its own properties, its handlers and the mapped error views', async (t) => {
  const { BookController } = await project.load('controllers/book-controller.ts')
  const { ShelfException } = await project.load('errors.ts')
  const { Loans } = await project.load('controllers/loans.ts')
  t.mock.method(BookController.prototype, 'list', function (this: { pageSize: number }) {
    if (this.pageSize === 25) throw new ShelfException()
  })
  t.mock.method(Object.getPrototypeOf(BookController.prototype), 'fallen', () => new ModelAndView('help/hours'))
  t.mock.method(Loans.prototype, 'show', () => Promise.reject(new ShelfException()))
  const client = await visit(t)
  assert.match((await client.get('/books/list.do', BROWSER)).text, /Open on Mondays/)
  assert.match((await client.get('/loans.do', BROWSER)).text, /The shelf fell over/)
})

test('the Java of each method is kept as a comment', () => {
  const controller = project.read('controllers/book-controller.ts')
  assert.match(controller, /\/\/ \/\*\* Every book\. \*\/\n[^]*\/\/ +return new ModelAndView\("books\/list"/)
  assert.match(controller, /@action\(\{ view: 'books\/list', lastModified: 'listLastModified' \}\)\n {2}async list\(/)
  assert.match(project.read('validators/member-validator.ts'), /\/\/ .*rejectIfEmpty/)
})

test('what is not translated is marked in place, and listed with its file and line', () => {
  const page = 'src/main/webapp/WEB-INF/jsp/welcome.jsp'
  const beans = 'src/main/webapp/WEB-INF/library-servlet.xml'
  const webXml = 'src/main/webapp/WEB-INF/web.xml'
  const inWiring = [
    placeOf(beans, 'retired'),
    placeOf(webXml, 'AuditFilter'),
    placeOf(webXml, 'CoverServlet'),
    placeOf(webXml, '<security-constraint>'),
    placeOf('src/main/resources/spring/services.xml', 'id="shelf"'),
  ]
  for (const place of [
    ...inWiring,
    ...['<%=', 'grid:table', 'sec:auth', 'param.note'].map((text) => placeOf(page, text)),
  ]) {
    assert.ok(project.notes.includes(`- \`${place}\`: `), place)
  }
  for (const place of inWiring) assert.ok(project.read('dispatcher.ts').includes(`// MIGRATE: ${place}: `), place)
  assert.match(project.notes, /`\/feed\.xml` is not mapped to `loans`, since web\.xml sends no such URL/)
  assert.match(project.read('views/welcome.njk'), /^<p>\{# MIGRATE: <%= new java\.util\.Date\(\) %> #\}<\/p>$/m)
  assert.ok(existsSync(join(project.out, 'protected/staff/rota.html')))
})

test('it prints the totals, and copies no setting that nothing uses', () => {
  assert.deepEqual(project.summary.pages, { total: 11, withoutGap: 10 })
  assert.ok(project.lines.includes('Pages without a gap: 10 of 11 (90%)'))
  assert.doesNotMatch(project.read('dispatcher.ts') + project.notes, /not-for-the-new-project/)
})
