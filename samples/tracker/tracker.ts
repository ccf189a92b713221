import { ContentNegotiatingViewResolver, Dispatcher, MessageSource, type Store } from 'koa-multiaction'
import { IssueController } from './issue-controller.js'
import { ID } from './issue.js'
import { ProjectController } from './project-controller.js'
import { transaction } from './records.js'
import { authenticate } from './rights.js'

const MESSAGES = {
  'taken.title': 'Another issue of this project has that title',
  'state.open': 'Open',
  'state.closed': 'Closed',
}

/** A small issue tracker: pages and a JSON API from the same actions. */
export function createTracker(store?: Store): Dispatcher {
  return new Dispatcher({
    views: new ContentNegotiatingViewResolver({ views: 'samples/tracker/views', defaultContentType: 'json' }),
    messages: new MessageSource({ bundles: { '': MESSAGES } }),
    authenticate,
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
