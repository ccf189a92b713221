// The libraries that an application may never need, and that would double the time to import this package. They are
// loaded on first use by `module.require`, which esbuild can follow. Under Node 20's loader hooks the bare `require`
// fails on a cycle, and ajv has one.

type AjvClass = typeof import('ajv').Ajv

/** Jest's own `require` cannot load an ES module, but it leaves Node's loader within reach. */
function requireThroughNode<T>(name: string): T {
  const { _load: load } = module.require('node:module') as { _load: (path: string) => T }
  return load(require.resolve(name))
}

export = {
  ajv: (): AjvClass => module.require('ajv'),
  ajv2019: (): AjvClass => module.require('ajv/dist/2019.js'),
  ajv2020: (): AjvClass => module.require('ajv/dist/2020.js'),
  ajvFormats: (): typeof import('ajv-formats').default => module.require('ajv-formats'),
  bodyParser: (): typeof import('koa-bodyparser') => module.require('koa-bodyparser'),
  busboy: (): typeof import('@fastify/busboy') => module.require('@fastify/busboy'),
  encodings(): typeof import('@exodus/bytes/encoding.js') {
    try {
      return module.require('@exodus/bytes/encoding.js')
    } catch {
      return requireThroughNode('@exodus/bytes/encoding.js')
    }
  },
  parseXml: (): typeof import('@rgrove/parse-xml') => module.require('@rgrove/parse-xml'),
}
