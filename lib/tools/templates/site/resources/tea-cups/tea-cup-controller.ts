import { action, MultiActionController, redirect } from 'koa-multiaction'
import type { ActionRequest, ActionResponse, Redirect } from 'koa-multiaction'
import { ID, Paging } from '../../records.js'
import { teaCupsTable, type TeaCupRecord } from './tea-cup-table.js'
import { OneTeaCup, TeaCupForm, TeaCupPage } from './tea-cup.js'

/** The pages and the JSON API of the tea cups. */
export class TeaCupController extends MultiActionController {
  find(request: ActionRequest): Promise<TeaCupRecord | undefined> {
    return teaCupsTable.byId(request.value('id', ID))
  }

  @action({ command: Paging, returns: TeaCupPage })
  async list(_request: ActionRequest, _response: ActionResponse, { page }: Paging): Promise<TeaCupPage> {
    return { teaCups: await teaCupsTable.page(page), page, pageCount: await teaCupsTable.pageCount() }
  }

  @action({ load: 'find', returns: OneTeaCup })
  show(_request: ActionRequest, _response: ActionResponse, record: TeaCupRecord): OneTeaCup {
    return { teaCup: record }
  }

  @action({ form: TeaCupForm, view: 'tea-cups/edit', produces: 'html' })
  add(): void {}

  @action({ command: TeaCupForm, formView: 'tea-cups/edit', returns: OneTeaCup, status: 201 })
  async create(request: ActionRequest, _response: ActionResponse, form: TeaCupForm): Promise<Redirect<OneTeaCup>> {
    return redirectTo(request, await teaCupsTable.add(form), 'The tea cup was added.')
  }

  @action({ load: 'find', form: TeaCupForm, produces: 'html' })
  edit(): void {}

  @action({ load: 'find', command: TeaCupForm, formView: 'tea-cups/edit', returns: OneTeaCup })
  async update(
    request: ActionRequest,
    _response: ActionResponse,
    form: TeaCupForm,
    loaded: TeaCupRecord,
  ): Promise<Redirect<OneTeaCup>> {
    return redirectTo(request, await teaCupsTable.update(loaded.id, form), 'The tea cup was saved.')
  }

  @action({ load: 'find' })
  async remove(request: ActionRequest, _response: ActionResponse, record: TeaCupRecord): Promise<Redirect> {
    await teaCupsTable.remove(record.id)
    return redirect(request.url('list'), { flash: { notice: 'The tea cup was deleted.' }, data: null })
  }
}

/** A browser goes on to the page of the tea cup, and a program gets its data. */
function redirectTo(request: ActionRequest, record: TeaCupRecord, notice: string): Redirect<OneTeaCup> {
  return redirect(request.url('show', { id: record.id }), { flash: { notice }, data: { teaCup: record } })
}
