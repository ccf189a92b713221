import type { AddressInfo } from 'node:net'
import Koa from 'koa'
// #region imports
import serveFiles from 'koa-static'
import { openDatabase } from './database.js'
// #endregion
import dispatcher from './dispatcher.js'

// #region set-up
await openDatabase()

// #endregion
// Set TRUST_PROXY to true behind a proxy that sets X-Forwarded-Proto and X-Forwarded-Host.
const app = new Koa({ proxy: process.env.TRUST_PROXY === 'true' })
app.use(dispatcher.middleware())
// #region middleware
app.use(serveFiles('public'))
// #endregion

// Set HOST to 0.0.0.0 to accept requests from other machines.
const host = process.env.HOST || '127.0.0.1'
const server = app.listen(Number(process.env.PORT || 3000), host, () => {
  console.log(`Listening on http://${host}:${(server.address() as AddressInfo).port}/`)
})
