import assert from 'node:assert/strict'
import { it } from 'node:test'
import { Command, Dispatcher, field, type Actions, type DispatcherOptions } from 'koa-multiaction'
import { books, command, folderWith } from './support.js'

const authenticate = () => undefined
const allow = () => true
const ACTIONS: Actions = {
  open: { methods: ['GET'], anonymous: true },
  closed: { methods: ['GET'] },
  guarded: { methods: ['GET'], allow },
  either: { methods: ['GET'], anonymous: true, allow },
  kept: { methods: ['GET'], session: true },
}
const site = (options: DispatcherOptions, actions = ACTIONS) => new Dispatcher(options).map('/*', books(actions))
const findingsOf = async (dispatcher: Dispatcher, code: string): Promise<string[]> =>
  (await command(dispatcher, 'check')).text.split('\n').filter((line) => line.includes(code))

it('routes shows whether each action is open, needs a user or has an allow', async () => {
  const { data, text } = await command(site({ authenticate }), 'routes')
  assert.deepEqual(Object.fromEntries(data.map(({ action, access }: never) => [action, access])), {
    open: 'open',
    closed: 'user',
    guarded: 'user,allow',
    either: 'allow',
    kept: 'user',
  })
  assert.match(text, /ACCESS[^]*guarded .* user,allow/)
  assert.match((await command(site({}), 'routes')).text, / closed .* open\b/)
})

it('check reports a login page that needs a user, and its submit too', async () => {
  const Login = Command({ name: field.string() })
  const actions = { ...ACTIONS, login: { anonymous: true, form: Login }, enter: { methods: ['POST'], command: Login } }
  const closedAt = async (loginUrl: string) =>
    (await findingsOf(site({ authenticate, loginUrl }, actions), 'needs a user')).map(
      (line) => /Books\.\w+/.exec(line)![0],
    )
  assert.deepEqual(await closedAt('/closed?a=1#b'), ['Books.closed'])
  assert.deepEqual(await closedAt('/login'), ['Books.enter'])
  for (const url of ['/open', '/else/where', 'https://login.example/closed']) assert.deepEqual(await closedAt(url), [])
})

it('check reports mvc.allowed with an action or a controller that does not exist', async () => {
  const page = `{{ mvc.allowed('guarded') }} {{ mvc.allowed('gaurded') }}\n{{ mvc.allowed('open', none, 'Boks') }}`
  const found = await findingsOf(site({ authenticate, views: folderWith({ 'open.njk': page }) }), 'is not a')
  assert.equal(found.length, 2)
  assert.match(found.join(), /"gaurded" is not an action of Books.*"Boks" is not a controller/)
})

it('OpenAPI has the scheme, and 401 and 403 where they can happen', () => {
  const { paths, components } = site({ authenticate, authScheme: 'Basic realm="Books"' }).openapi()
  const described = Object.entries(paths).map(([path, { get }]) => [
    path,
    [
      get!['security'],
      Object.keys(get!['responses'] as object)
        .filter((status) => /40[13]/.test(status))
        .join(),
    ],
  ])
  assert.deepEqual(Object.fromEntries(described), {
    '/open': [undefined, ''],
    '/closed': [[{ user: [] }], '401'],
    '/guarded': [[{ user: [] }], '401,403'],
    '/either': [[{ user: [] }, {}], '401,403'],
    '/kept': [[{ user: [], session: [] }], '401,403'],
  })
  assert.deepEqual(components['securitySchemes']!['user'], { type: 'http', scheme: 'basic' })
  assert.ok(components['responses']!['Unauthorized'])
  assert.equal(site({}).openapi().components['securitySchemes']!['user'], undefined)
})
