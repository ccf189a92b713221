import {
  ContentNegotiatingViewResolver,
  Dispatcher,
  MessageSource,
  type Interceptor,
  type Store,
} from 'koa-multiaction'
import { IssueController } from './issue-controller.js'
import { ID } from './issue.js'
import { ProjectController } from './project-controller.js'
import { transaction } from './records.js'

const MESSAGES = {
  'taken.title': 'Another issue of this project has that title',
  'state.open': 'Open',
  'state.closed': 'Closed',
}

/** Anyone may read. Every other action, also one that is added later, needs the session of the login sample. */
const loginGuard: Interceptor = async (ctx, next) => {
  const { name, call } = ctx.state.action
  if (name === 'list' || name === 'show') return next()
  const session = await call.session({ create: false })
  if (!session?.get('user')) ctx.throw(401, 'Log in to make changes.')
  await next()
}

/** A small issue tracker: pages and a JSON API from the same actions. */
export function createTracker(store?: Store): Dispatcher {
  return new Dispatcher({
    views: new ContentNegotiatingViewResolver({ views: 'samples/tracker/views', defaultContentType: 'json' }),
    messages: new MessageSource({ bundles: { '': MESSAGES } }),
    interceptors: [loginGuard],
    transaction,
    methodOverride: true,
    errorViews: [
      [401, 'errors/log-in'],
      [404, 'errors/missing'],
      [Error, 'errors/other'],
    ],
    store,
  })
    .resource('/projects', new ProjectController())
    .resource('/projects/{project}/issues', new IssueController(), { variables: { project: ID, id: ID } })
}

/** For the command line's `routes`, `check` and `openapi`. */
export default createTracker()
