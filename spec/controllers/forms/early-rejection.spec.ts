import assert from 'node:assert/strict'
import { describe, it } from 'node:test'
import { Command, field, RejectedValueError, StaleRecordError, type Transaction } from 'koa-multiaction'
import { SimpleFormController, TwoPhaseFormController, WizardFormController } from 'koa-multiaction'
import { htmlViews, openTab, outline, serveForm } from '../../support/forms.js'

class Note extends Command({ text: field.string() }) {}
class Wizard extends WizardFormController<Note> {
  doSubmitAction() {}
  processFinish() {
    this.doSubmitAction()
    return 'done'
  }
}

const OPTIONS = { commandClass: Note, formView: 'form', successView: 'done' }
/** Each kind of form, and the hook that gives the command for its submit. */
const KINDS = {
  simple: [() => new SimpleFormController(OPTIONS), 'formBackingObject'],
  kept: [() => new SimpleFormController({ ...OPTIONS, sessionForm: true }), 'currentFormObject'],
  twoPhase: [() => new TwoPhaseFormController(OPTIONS), 'formBackingObject'],
  wizard: [() => new Wizard({ commandClass: Note, pages: [{ view: 'form', fields: ['text'] }] }), 'currentFormObject'],
} as const

const busy = () => Promise.reject(new RejectedValueError('text', 'busy'))

describe('a form controller that is rejected before binding', () => {
  for (const [kind, [make, hook]] of Object.entries(KINDS)) {
    for (const rejecter of ['transaction', hook]) {
      it(`shows a ${kind} form as typed if its ${rejecter} refuses, and submits it later`, async (t) => {
        let [isBusy, submits] = [false, 0]
        const form = Object.assign(make(), { doSubmitAction: () => submits++ })
        const own = Reflect.get(form, hook) as (...args: unknown[]) => unknown
        Reflect.set(form, hook, (...args: unknown[]) => (isBusy && rejecter === hook ? busy() : own.apply(form, args)))
        const transaction: Transaction = (work) => (isBusy && rejecter !== hook ? busy() : work())
        const client = await serveForm(t, form, { transaction })
        const tab = await openTab(client)
        const post = async () => {
          const answer = await tab.post('text=typed&_finish=')
          return answer.headers.location ? client.get(answer.headers.location) : answer
        }
        isBusy = true
        const page = await post()
        assert.deepEqual([outline(page), page.json.typed, submits], ['422 form text:busy', { text: 'typed' }, 0])
        isBusy = false
        assert.deepEqual([outline(await post()), submits], ['200 done', 1])
      })
    }
  }

  it('shows the form as typed for a StaleRecordError', async (t) => {
    const formBackingObject = () => Promise.reject(new StaleRecordError())
    const form = Object.assign(new SimpleFormController(OPTIONS), { formBackingObject })
    const client = await serveForm(t, form, { views: htmlViews })
    const page = await client.post('/form', { form: 'text=typed', headers: { accept: 'text/html' } })
    assert.deepEqual([outline(page), page.json.command.text], ['422 form recordChanged', 'typed'])
  })

  it('does no work, also if it binds nothing or has expired', async (t) => {
    const work = () => assert.fail('The work ran.')
    const hooks = { suppressBinding: () => true, onSubmit: work, handleInvalidSubmit: work }
    for (const sessionForm of [false, true]) {
      const form = Object.assign(new SimpleFormController({ ...OPTIONS, sessionForm }), hooks)
      assert.equal((await (await serveForm(t, form, { transaction: busy })).post('/form?text=a')).status, 422)
    }
  })
})
