import type { AddressInfo } from 'node:net'
import Koa from 'koa'
import { connect } from '../../support/databases.js'
import { club } from './club.js'

const app = new Koa().use(club(connect(process.argv[2]!)).middleware())
const server = app.listen(0, '127.0.0.1', () => process.send!((server.address() as AddressInfo).port))
