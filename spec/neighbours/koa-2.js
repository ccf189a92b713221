// Puts Koa 2 in the place of Koa 3: `npm run spec -- --import=./spec/neighbours/koa-2.js spec/http`.
import assert from 'node:assert/strict'
import { register } from 'node:module'

const hooks = `export const resolve = (name, context, next) =>
  name === 'koa' ? next('koa-2', { ...context, parentURL: ${JSON.stringify(import.meta.url)} }) : next(name, context)`
register(`data:text/javascript,${encodeURIComponent(hooks)}`)

assert.equal((await import('koa')).default, (await import('koa-2')).default)
