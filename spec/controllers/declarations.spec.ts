import { describe, it } from 'node:test'
import { Command, Controller, Dispatcher, field, MultiActionController } from 'koa-multiaction'
import { ParameterMethodNameResolver, PropertiesMethodNameResolver } from 'koa-multiaction'
import { echoController, refuses } from '../support/dispatch.js'

class Contact extends Command({ name: field.string() }) {}
class Phone {}
class Call extends Command({ phone: field.of(Phone) }) {}

/** Maps a controller as plain JavaScript would declare it. */
function declaring(actions: object, errorHandlers: object = {}, options: object = {}) {
  class Contacts extends MultiActionController {
    static actions = actions
    static errorHandlers = errorHandlers
    list() {}
    save() {}
  }
  return () => new Dispatcher().map('/**', new Contacts(options))
}

const mapping = (pattern: unknown, controller: unknown = echoController(['list'])) => {
  return () => new Dispatcher().map(pattern as string, controller as Controller)
}
const dispatcher = (options: object) => () => new Dispatcher(options)
const options = (given: object) => declaring({ list: {} }, {}, given)
const POST = { name: 'save', methods: ['POST'] }

describe('a mistake stops the start, and its message has', () => {
  const mistakes: [start: () => unknown, ...parts: string[]][] = [
    [declaring({}), 'Contacts has no actions', '@action()'],
    [declaring({ lsit: {} }), 'Contacts.actions lists "lsit"', 'Did you mean "list"?'],
    [declaring({ list: true }), "Contacts.list: an action's options are an object"],
    [declaring({ list: ['POST'] }), 'options are an object, such as {}'],
    [declaring({ list: { method: 'POST' } }), 'Contacts.list has no option "method"', '"methods"'],
    [declaring({ list: { methods: 'POST' } }), 'in an array'],
    [declaring({ list: { methods: [] } }), 'Contacts.list: list the HTTP methods'],
    [declaring({ list: { methods: ['PSOT'] } }), '"PSOT" is not an HTTP method', '"POST"'],
    [declaring({ list: { name: '' } }), 'Contacts.list: name is a name'],
    [declaring({ list: { lastModified: () => new Date() } }), 'lastModified is a name'],
    [declaring({ list: { lastModified: 'changed' } }), 'lastModified names "changed"'],
    [declaring({ list: { name: 'save' }, save: {} }), 'Contacts.save and list are both the action "save"'],
    [declaring({ list: POST, save: { methods: ['get', 'post'] } }), 'both the action "save" for POST'],
    [declaring({ bind: {} }), '"bind" is the name of a hook'],
    [declaring({ list: { name: 'initBinder' } }), '"initBinder" is the name of a hook'],
    [declaring({ list: { errors: true } }), 'errors needs the option command'],
    [declaring({ list: { command: undefined } }), 'Contacts.list: '],
    [declaring({ list: { command: Date } }), 'Contacts.list: ', 'Date'],
    [declaring({ list: { command: Call } }), 'phone', 'editor'],
    [declaring({ list: { command: Contact, allowedFields: ['nmae'] } }), 'Contacts.list: ', 'nmae'],
    [declaring({ list: { command: Contact, allowedFields: [] } }), 'allowedFields is empty'],
    [declaring({ list: { command: Contact, requiredFields: 'name' } }), 'requiredFields is a list'],
    [declaring({ list: { interceptors: [{}] } }), 'Contacts.list: interceptors is a list of Koa middleware'],
    [declaring({ list: {} }, { save: String }), 'Contacts.save must handle Error'],
    [declaring({ list: {} }, { failed: Error }), 'Contacts.errorHandlers lists "failed"'],
    [declaring({ list: {} }, { list: Error, save: [Error] }), 'both list and save handle Error'],
    [options({ cacheSecond: 1 }), 'Contacts has no option "cacheSecond"', '"cacheSeconds"'],
    [options({ cacheSeconds: '60' }), 'cacheSeconds must be a whole number'],
    [options({ supportedMethods: 'GET' }), 'Contacts: list the HTTP methods'],
    [options({ delegate: Phone }), 'delegate is an object', 'an instance'],
    [options({ delegate: new Phone() }), 'Phone has no actions'],
    [options({ validators: [() => {}] }), 'Contacts', 'validator'],
    [options({ methodNameResolver: {} }), 'methodNameResolver is a function, or an object'],
    [options({ methodNameResolver: PropertiesMethodNameResolver }), 'Write new PropertiesMethodNameResolver('],
    [() => new ParameterMethodNameResolver({ methodParamNames: 'save' as never }), 'methodParamNames is a list'],
    [() => new PropertiesMethodNameResolver({ mappings: 'urls.properties' as never }), 'use fromFile()'],
    [mapping('/**', MultiActionController), 'Write new MultiActionController('],
    [mapping('/**', {}), 'Extend MultiActionController'],
    [mapping('/**', new Controller()), 'does not define handleRequest'],
    [mapping('/**', Object.assign(echoController(['list']), { handleRequest() {} })), 'Use an interceptor'],
    [mapping([]), 'map() needs a pattern'],
    [mapping(/contacts/), 'such as "/contacts/**"'],
    [mapping('/contacts/:id'), 'Write {id}'],
    [() => mapping('/a/*')().map('/a/*', echoController(['list'])), '"/a/*" is mapped to Echo already'],
    [dispatcher({ view: 'views' }), 'Dispatcher has no option "view"', '"views"'],
    [dispatcher({ advice: new Phone() }), 'advice is a list'],
    [dispatcher({ advice: [Phone] }), 'Write new Phone()'],
    [dispatcher({ advice: [new Phone()] }), 'Phone handles no errors'],
    [dispatcher({ editors: {} }), 'editors is a list'],
    [dispatcher({ initBinder: {} }), 'initBinder is a function'],
    [dispatcher({ interceptors: () => {} }), 'Dispatcher: interceptors is a list'],
    [dispatcher({ locales: 'de' }), 'locales is a list'],
    [dispatcher({ timeZone: 'Mars/Olympus' }), 'Mars/Olympus'],
    [dispatcher({ charset: 'utf-16' }), 'not a charset that forms can have'],
    [dispatcher({ store: new Map() }), 'A store needs'],
    [dispatcher({ limits: { depth: 0 } }), 'limits.depth must be a number above 0'],
    [dispatcher({ crossOrigin: { trustedOrigins: 'https://example.com' } }), 'trustedOrigins is a list'],
    [dispatcher({ crossOrigin: { trustedOrigins: ['example.com'] } }), '"example.com" is not an origin'],
  ]
  for (const [start, ...parts] of mistakes) it(parts.join(' … '), () => refuses(start, ...parts))
})
