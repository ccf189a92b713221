// A club whose members have unique names, with each kind of controller in front of it.
import { action, Command, CommandController, Dispatcher, field, handles, MultiActionController } from 'koa-multiaction'
import {
  AbstractFormController,
  ModelAndView,
  redirect,
  RejectedValueError,
  SimpleFormController,
} from 'koa-multiaction'
import { TwoPhaseFormController, WizardFormController } from 'koa-multiaction'
import type { ActionRequest, ActionResponse, BindingResult, Call, DispatcherOptions, DraftCall } from 'koa-multiaction'
import type { Database } from '../../support/databases.js'
import { htmlViews as views } from '../../support/forms.js'

export const TABLES = [
  'create table teams (name text primary key)',
  'create table members (name text primary key, team text references teams deferrable initially deferred)',
  'create table visits (path text)',
]

export class Member extends Command({ name: field.string({ maxLength: 10 }), team: field.string().optional() }) {}

class Refusal extends Error {}

export function club({ query, transaction }: Database, options: DispatcherOptions = {}, meanwhile = async () => {}) {
  const visit = async ({ path }: ActionRequest) => {
    await query`insert into visits values (${path})`
  }
  const join = async (member: Member) => {
    const { name, team } = member
    member.name = 'changed by the action'
    await query`insert into members values (${name}, ${team ?? null})`
    await meanwhile()
    if (name === 'refused') throw new Refusal()
  }
  const teams = async () => ({ teams: await query`select name from teams` })

  class Actions extends MultiActionController {
    override initBinder = visit
    teams = teams

    @action({ command: Member, formView: 'form', referenceData: 'teams' })
    async join({ command, response, session }: Call<Member>) {
      response.set('X-Joined', 'yes')
      ;(await session()).set('member', command.name)
      await join(command)
      return redirect('/joined', { flash: { message: 'Saved' } })
    }

    @action({ command: Member, errors: true })
    draft({ result }: DraftCall<Member>) {
      return new ModelAndView('draft', result)
    }

    @action()
    async me({ session }: Call) {
      return { member: (await session()).get('member') }
    }

    @handles(Refusal)
    refused({ response }: Call) {
      response.status = 200
      return 'sorry'
    }
  }

  const form = { commandClass: Member, formView: 'form', successView: 'redirect:/joined' }
  const hooks = { onBind: visit, referenceData: teams, doSubmitAction: join }
  const finish = async ({ command }: Call<Member>) => (await join(command), redirect('/joined'))
  class Wizard extends WizardFormController<Member> {
    processFinish(call: Call<Member>) {
      return finish(call)
    }
  }
  class Own extends AbstractFormController<Member> {
    showForm(request: ActionRequest, _response: ActionResponse, result: BindingResult<Member>) {
      return this.showView(request, result, 'form')
    }
    processFormSubmission(call: Call<Member>) {
      return call.result.hasErrors ? new ModelAndView('form', call.result) : finish(call)
    }
  }
  class Single extends CommandController<Member> {
    handle(call: Call<Member>) {
      call.result.valid()
      return finish(call)
    }
  }
  const pages = [{ view: 'form', fields: ['name', 'team'] }]

  return new Dispatcher({
    views,
    async transaction(work) {
      try {
        await transaction(work)
      } catch (error) {
        const { code } = error as { code?: string }
        if (code === '23505' || code === 'SQLITE_CONSTRAINT_PRIMARYKEY')
          throw new RejectedValueError('name', 'taken', { message: 'That name is taken' })
        throw error
      }
    },
    ...options,
  })
    .map('/actions/*', new Actions())
    .map('/simple', Object.assign(new SimpleFormController(form), hooks))
    .map('/kept', Object.assign(new SimpleFormController({ ...form, sessionForm: true }), hooks))
    .map('/phases', Object.assign(new TwoPhaseFormController(form), hooks))
    .map('/wizard', Object.assign(new Wizard({ commandClass: Member, pages }), hooks))
    .map('/own', Object.assign(new Own({ commandClass: Member, sessionForm: true }), hooks))
    .map('/command', Object.assign(new Single({ commandClass: Member }), hooks))
}
