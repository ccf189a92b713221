import { ContentNegotiatingViewResolver, Dispatcher } from 'koa-multiaction'
import { HomePage } from './home-page.js'
import { storableText } from './records.js'
import { store } from './store.js'

const dispatcher = new Dispatcher({
  // A browser asks for HTML. A client that asks for nothing, as fetch() and curl do, gets JSON.
  views: new ContentNegotiatingViewResolver({ views: 'views', defaultContentType: 'json' }),
  messages: 'messages',
  errorViews: [
    [404, 'errors/missing'],
    [Error, 'errors/other'],
  ],
  methodOverride: true,
  validators: [storableText],
  timeZone: 'UTC',
  store,
})

dispatcher.resource('/', new HomePage())

export default dispatcher
