import { action, Command, field, ModelAndView, MultiActionController, redirect } from 'koa-multiaction'
import type { ActionRequest as Q, ActionResponse as S, Interceptor, Redirect, Session } from 'koa-multiaction'
import type { Same } from '../support/tsc.js'

interface Issue {
  id: number
  title: string
  due: Date | null
  tags: readonly string[]
  hash: string
}
declare const issue: Issue

class Form extends Command({ title: field.string() }) {}
class Data extends Command({ id: field.integer(), due: field.date().optional(), tags: field.list(field.string()) }) {
  describe() {}
}
const returns = Command({ issue: field.object(Data) })
const list = field.list(field.object(Data))

export class Issues extends MultiActionController {
  async find(_q: Q): Promise<Issue | undefined> {
    return issue
  }
  now() {
    return issue
  }
  choices(_q: Q, _issue: Issue) {
    return {}
  }
  private hidden() {
    return issue
  }

  @action({ load: 'find', returns }) a(_q: Q, _s: S, issue: Issue) {
    return { issue, more: this.hidden() }
  }
  @action({ load: 'now', session: true, command: Form }) b(
    _q: Q,
    _s: S,
    _session: Session,
    _form: Form,
    _issue: Issue,
  ) {}
  @action({ load: 'find', form: Form, referenceData: 'choices' }) c() {}
  @action({ returns: list }) async d() {
    return [issue]
  }
  @action({ returns, status: 201 }) async e() {
    return Math.random() ? redirect('/', { data: { issue } }) : redirect('/', { data: null })
  }
  @action({ returns }) f(): Redirect | ModelAndView {
    return new ModelAndView('a')
  }
  @action({ returns, interceptors: [(ctx, next) => (ctx.path ? next() : undefined)] }) g() {
    return redirect('/', { flash: {} })
  }

  // @ts-expect-error no such method
  @action({ load: 'fnid' }) h() {}
  // @ts-expect-error the method is private
  @action({ load: 'hidden' }) i() {}
  // @ts-expect-error the record is of another type
  @action({ load: 'find' }) j(_q: Q, _s: S, _issue: { id: string }) {}
  // @ts-expect-error the record comes after the command
  @action({ load: 'find', command: Form }) k(_q: Q, _s: S, _issue: Issue, _form: Form) {}
  // @ts-expect-error no such method
  @action({ referenceData: 'choises' }) l() {}
  // @ts-expect-error the method needs a record, and there is none
  @action({ referenceData: 'choices' }) m() {}
  // @ts-expect-error a field is of another type
  @action({ returns }) n() {
    return { issue: { ...issue, id: '1' } }
  }
  // @ts-expect-error a field is missing
  @action({ returns }) async o() {
    return { isue: issue }
  }
  // @ts-expect-error the record may be missing
  @action({ returns }) async p(q: Q) {
    return { issue: await this.find(q) }
  }
  // @ts-expect-error the data of a redirect does not fit
  @action({ returns }) q() {
    return redirect('/', { data: { issue: 1 } })
  }
  // @ts-expect-error an object is no list
  @action({ returns: list }) r() {
    return issue
  }
  // @ts-expect-error no such option
  @action({ load: 'find', retruns: returns }) s() {}
}

export abstract class Crud<T extends object> extends MultiActionController {
  abstract find(q: Q): Promise<T | undefined>
  @action({ load: 'find' }) show(_q: Q, _s: S, record: T) {
    return { record }
  }
}

declare const request: Q
const id = request.value('id', field.integer())
const page = request.value('page', field.integer().optional())
true satisfies Same<typeof id, number>
true satisfies Same<typeof page, number | null | undefined>

export const guard: Interceptor = (ctx, next) => {
  true satisfies Same<typeof ctx.state.action.request, Q>
  // @ts-expect-error the action has no such member
  ctx.state.name = ctx.state.action.nmae
  ctx.state.user = ctx.state.action.name
  return next()
}
new Issues({ interceptors: [guard] })
