import { action, MultiActionController } from 'koa-multiaction'

/** The page at "/". It has no data for programs, so every client gets HTML. */
export class HomePage extends MultiActionController {
  @action({ view: 'home', produces: 'html' })
  list(): object {
    return {}
  }
}
