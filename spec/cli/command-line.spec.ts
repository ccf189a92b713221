import assert from 'node:assert/strict'
import { readFileSync } from 'node:fs'
import { resolve } from 'node:path'
import { test } from 'node:test'
import { run } from '../../lib/tools/cli/run.js'
import { serve } from '../support/http.js'
import { node, projectWith } from './support.js'

const MAIN = resolve('lib/tools/cli/main.ts')
const APP = `import { Dispatcher, MultiActionController } from 'koa-multiaction'
class Books extends MultiActionController {
  static actions = { list: {} }
  list() {}
}
const dispatcher = new Dispatcher()
dispatcher.map('/books/*', new Books())
export default dispatcher
`
const TYPED_APP = APP.replace('static actions = { list: {} }', '@action()').replace(
  '{ Dispatcher',
  '{ action, Dispatcher',
)

const cli = (cwd: string, ...args: string[]) => node([MAIN, ...args], { cwd })

test('--help names every command and exit code, and --version is that of the package', async () => {
  const { code, stdout } = await run(['routes', '--help'])
  assert.equal(code, 0)
  assert.match(stdout!, /routes .*explain .*check .*openapi .*--json.*Exit codes/s)
  assert.equal((await run(['-v'])).stdout, `${JSON.parse(readFileSync('package.json', 'utf8')).version}\n`)
})

for (const [args, message] of [
  [[], /A command is needed.*Usage:/s],
  [['rotues', 'app.js'], /no command "rotues". Did you mean "routes"/],
  [['constructor', 'app.js'], /no command "constructor"/],
  [['routes'], /Write it as: koa-multiaction routes <module>/],
  [['routes', 'app.js', '--jsno'], /no option "--jsno". Did you mean "--json"/],
  [['routes', 'app.js', '--strict'], /routes has no option --strict/],
  [['openapi', 'app.js', '--title'], /--title/],
  [['explain', 'app.js', '/books'], /explain <module> <METHOD> <url>/],
  [['explain', 'app.js', '/books', 'GET'], /"\/books" is not an HTTP method/],
  [['explain', 'app.js', 'GET', 'books'], /"books" must start with a slash/],
  [['check', 'nowhere.js'], /There is no file ".*nowhere.js"/],
] as const) {
  test(`the command line "${args.join(' ')}" ends with 2 and says why`, async () => {
    const { code, stdout, stderr } = await run(args)
    assert.deepEqual([code, stdout], [2, undefined])
    assert.match(stderr!, message)
  })
}

test('a module that listens, prints and holds a timer opens no port, spoils no JSON and does not hang', async (t) => {
  // Were the port really asked for, the module would fail, since it is taken.
  const { port } = await serve(t)
  const extras = `import { createServer } from 'node:http'
    const server = createServer()
    await new Promise((resolve, reject) => server.on('error', reject).listen(${port}, '127.0.0.1', resolve))
    console.log('listening on', server.address().port)
    setInterval(() => {}, 1000)`
  const { code, stdout, stderr } = await cli(projectWith({ 'app.mjs': APP + extras }), 'routes', 'app.mjs', '--json')
  assert.equal(code, 0, stderr)
  assert.match(stderr, /listening on/)
  assert.deepEqual(
    JSON.parse(stdout).map(({ url, place }: Record<string, string>) => [url, place]),
    [['/books/list', 'app.mjs:7']],
  )
})

for (const type of ['module', 'commonjs']) {
  test(`TypeScript is loaded with the tsx of a ${type} project`, async () => {
    const project = projectWith({ 'package.json': JSON.stringify({ type }), 'app.ts': TYPED_APP }, ['tsx'])
    const { code, stdout, stderr } = await cli(project, 'routes', 'app.ts')
    assert.equal(code, 0, stderr)
    assert.match(stdout, /^\/books\/list +GET,HEAD,POST +Books +list +- +books\/list +app\.ts:7$/m)
  })
}

test('TypeScript without tsx is refused with the remedy', async () => {
  const noStripping = 'typescript' in process.features ? ['--no-experimental-strip-types'] : []
  const { code, stderr } = await node([...noStripping, MAIN, 'routes', 'app.ts'], {
    cwd: projectWith({ 'app.ts': TYPED_APP }),
  })
  assert.equal(code, 2)
  assert.match(stderr, /app\.ts is TypeScript, which needs tsx\. Run "npm install --save-dev tsx"/)
})

for (const [what, source, args, expected, output] of [
  ['another default export', 'export default new Map()', ['routes', '--json'], 2, /"error": ".*of the class Map/],
  ['a module that throws', 'throw new RangeError("no database")', ['check'], 2, /RangeError: no database\n.*app\.mjs/],
  ['a module that exits', 'process.exit(0)', ['check'], 2, /the module ended the process/],
  ['a mistake that stops the start', APP.replace('/books/*', '/books/:id'), ['check'], 1, /error: .*can never match/],
  ['a request that reaches no action', APP, ['explain', 'GET', '/books/lsit'], 1, /Did you mean "list"/],
] as const) {
  test(`${what} ends with ${expected}`, async () => {
    const [name, ...rest] = args
    const { code, stdout, stderr } = await cli(projectWith({ 'app.mjs': source }), name, 'app.mjs', ...rest)
    assert.match(stdout + stderr, output)
    assert.equal(code, expected)
  })
}

test('openapi prints the whole document, and what it leaves out on standard error', async () => {
  const many = `for (let i = 0; i < 300; i++) dispatcher.map('/' + i + '/*', new Books())
    dispatcher.map('/any/*/*', new Books())`
  const flags = ['--title', 'Shop', '--api-version', '2', '--server', '/api']
  const { code, stdout, stderr } = await cli(projectWith({ 'app.mjs': APP + many }), 'openapi', 'app.mjs', ...flags)
  const { info, servers, paths } = JSON.parse(stdout)
  assert.deepEqual([code, info, servers], [0, { title: 'Shop', version: '2' }, [{ url: '/api' }]])
  assert.equal(Object.keys(paths).length, 301)
  assert.match(stderr, /^not expressed: \/any\/\*\/list \(Books\.list\): OpenAPI has no wildcards/)
})
