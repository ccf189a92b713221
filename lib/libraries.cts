// The libraries that an application may never need, and that would double the time to import this package. They are
// loaded on first use by a plain `require`, which a bundler can follow.

type AjvClass = typeof import('ajv').Ajv

export = {
  ajv: (): AjvClass => require('ajv'),
  ajv2019: (): AjvClass => require('ajv/dist/2019.js'),
  ajv2020: (): AjvClass => require('ajv/dist/2020.js'),
  ajvFormats: (): typeof import('ajv-formats').default => require('ajv-formats'),
  bodyParser: (): typeof import('koa-bodyparser') => require('koa-bodyparser'),
  busboy: (): typeof import('@fastify/busboy') => require('@fastify/busboy'),
  parseXml: (): typeof import('@rgrove/parse-xml') => require('@rgrove/parse-xml'),
}
