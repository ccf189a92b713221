// The libraries that an application may never need, and that would double the time to import this package. They are
// loaded on first use, and each is named in two calls. Node needs `module.require`, because under Node 20's loader hooks
// the bare `require` fails on a cycle, and ajv has one. A bundler such as rolldown follows only the bare `require`.

type AjvClass = typeof import('ajv').Ajv

/** A bundler's stand-in for `module` holds only the exports. */
const isBundled = typeof module.require !== 'function'

/** Jest's own `require` cannot load an ES module, but it leaves Node's loader within reach. */
function requireThroughNode<T>(name: string): T {
  const { _load: load } = module.require('node:module') as { _load: (path: string) => T }
  return load(require.resolve(name))
}

export = {
  ajv: (): AjvClass => (isBundled ? require('ajv') : module.require('ajv')),
  ajv2019: (): AjvClass => (isBundled ? require('ajv/dist/2019.js') : module.require('ajv/dist/2019.js')),
  ajv2020: (): AjvClass => (isBundled ? require('ajv/dist/2020.js') : module.require('ajv/dist/2020.js')),
  ajvFormats: (): typeof import('ajv-formats').default =>
    isBundled ? require('ajv-formats') : module.require('ajv-formats'),
  bodyParser: (): typeof import('koa-bodyparser') =>
    isBundled ? require('koa-bodyparser') : module.require('koa-bodyparser'),
  /** The text of our own script, which only a page with `mvc.script()` needs. */
  browserScript: (): typeof import('./views/browser-script-text.cjs') => require('./views/browser-script-text.cjs'),
  busboy: (): typeof import('@fastify/busboy') =>
    isBundled ? require('@fastify/busboy') : module.require('@fastify/busboy'),
  csvParse: (): typeof import('csv-parse/sync') =>
    isBundled ? require('csv-parse/sync') : module.require('csv-parse/sync'),
  csvStringify: (): typeof import('csv-stringify/sync') =>
    isBundled ? require('csv-stringify/sync') : module.require('csv-stringify/sync'),
  encodings(): typeof import('@exodus/bytes/encoding.js') {
    try {
      return isBundled ? require('@exodus/bytes/encoding.js') : module.require('@exodus/bytes/encoding.js')
    } catch {
      return requireThroughNode('@exodus/bytes/encoding.js')
    }
  },
  /** Our own translations, of which an application needs few. */
  languages: {
    de: (): typeof import('./messages/languages/de.cjs') => require('./messages/languages/de.cjs'),
    es: (): typeof import('./messages/languages/es.cjs') => require('./messages/languages/es.cjs'),
    fr: (): typeof import('./messages/languages/fr.cjs') => require('./messages/languages/fr.cjs'),
    ja: (): typeof import('./messages/languages/ja.cjs') => require('./messages/languages/ja.cjs'),
    pt: (): typeof import('./messages/languages/pt.cjs') => require('./messages/languages/pt.cjs'),
    ru: (): typeof import('./messages/languages/ru.cjs') => require('./messages/languages/ru.cjs'),
    zh: (): typeof import('./messages/languages/zh.cjs') => require('./messages/languages/zh.cjs'),
  },
  parseXml: (): typeof import('@rgrove/parse-xml') =>
    isBundled ? require('@rgrove/parse-xml') : module.require('@rgrove/parse-xml'),
}
