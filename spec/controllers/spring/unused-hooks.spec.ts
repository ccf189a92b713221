import assert from 'node:assert/strict'
import { test, type TestContext } from 'node:test'
import * as library from 'koa-multiaction'
import { action, Command, Dispatcher, field, handles, MultiActionController, type Controller } from 'koa-multiaction'
import { SPRING_CLASSES, uncalledHooks } from '../../../lib/controllers/spring/spring-members.js'
import { command, folderWith } from '../../cli/support.js'

class Order extends Command({ note: field.string() }) {}

function warningsOf(t: TestContext, controller: Controller) {
  const { mock } = t.mock.method(process, 'emitWarning', () => {})
  new Dispatcher().map('/a/*', controller).map('/b/*', controller)
  mock.restore()
  return mock.calls.map(({ arguments: [text, type] }) => `${type as string}: ${String(text)}`)
}

/** For each Spring class, the options and methods without which ours cannot be mapped. */
const NEEDS: Record<string, [options: object, ...methods: string[]]> = {
  AbstractController: [{}, 'handleRequest'],
  MultiActionController: [{}, 'handleNoSuchAction'],
  BaseCommandController: [{ commandClass: Order }, 'handleRequest'],
  AbstractCommandController: [{ commandClass: Order }, 'handle'],
  AbstractFormController: [{ commandClass: Order }, 'showForm', 'processFormSubmission'],
  CancellableFormController: [{ commandClass: Order }],
  AbstractWizardFormController: [{ commandClass: Order, pages: [{ view: 'a', fields: ['note'] }] }, 'processFinish'],
  'portlet.SimpleFormController': [{ commandClass: Order }],
  UrlFilenameViewController: [{ prefix: '' }],
}

for (const [springClass, [options, ...needed]] of Object.entries(NEEDS)) {
  test(`a subclass of ${springClass} is warned once of each hook that is never called, and of no other`, (t) => {
    const { here, same } = SPRING_CLASSES[springClass]!
    const Base = Reflect.get(library, here) as new (options: object) => Controller
    const hooks = uncalledHooks(springClass)
    class Parent extends Base {}
    class Mine extends Parent {}
    for (const name of [...needed, ...same, ...hooks.keys()]) Object.assign(Parent.prototype, { [name]: () => {} })
    assert.deepEqual(
      warningsOf(t, new Mine(options)),
      [...hooks].map(
        ([name, { advice }]) =>
          `ConfigurationWarning: Mine.${name} has the name of a Spring hook, but koa-multiaction never calls it. ${advice}`,
      ),
    )
  })
}

test('a method that is an action, a handler or named by an option is no hook', (t) => {
  class Books extends MultiActionController {
    @action({ lastModified: 'getLastModified' })
    handleRequestInternal() {}
    getLastModified() {
      return new Date()
    }
    @handles(Error)
    getExceptionHandler() {}
    get handleNoSuchRequestHandlingMethod(): never {
      throw new Error('A getter must not be run.')
    }
  }
  assert.deepEqual(warningsOf(t, new Books()), [])
})

test("a delegate's <action>LastModified is warned of, unless the action names it", (t) => {
  const delegate = {
    actions: { list: {}, show: { lastModified: 'showLastModified' } },
    list() {},
    listLastModified() {},
    show() {},
    showLastModified() {},
  }
  const warnings = warningsOf(t, new MultiActionController({ delegate }))
  assert.equal(warnings.length, 1)
  assert.match(warnings[0]!, /listLastModified has the name .* `lastModified: 'listLastModified'`/)
})

test('check reports an unused hook, and the mistaken formats in templates', async (t) => {
  t.mock.method(process, 'emitWarning', () => {})
  class Checkout extends library.WizardFormController<Order> {
    isFinishRequest = () => true
    processFinish() {}
  }
  const page = "{{ a | formatDate('YYYY-MM-dd') }}\n{{ a | formatDate('qq') }}\n{{ a | formatNumber('money') }}"
  const views = folderWith({ 'a.njk': `${page}{{ a | formatDate('long') }}{{ a | formatDate('YYYY ww') }}` })
  const wizard = new Checkout({ commandClass: Order, pages: [{ view: 'a', fields: ['note'] }] })
  const { text } = await command(new Dispatcher({ views }).map('/checkout', wizard), 'check')
  assert.match(text, /unused-hooks\.spec\.ts:\d+: warning: Checkout\.isFinishRequest .* `_finish`.* \[unusedHook\]/)
  assert.match(
    text,
    /a\.njk:2: error: .* \[brokenFormat\]\n.*a\.njk:3: error: .* \[brokenFormat\]\n.*a\.njk:1: warning: .* \[weekYear\]/,
  )
  assert.match(text, /2 errors, 2 warnings/)
})
