import { action, MultiActionController, redirect, type Call, type Redirect } from 'koa-multiaction'
import { ID, Paging } from '../../records.js'
import { teaCupsTable, type TeaCupRecord } from './tea-cup-table.js'
import { OneTeaCup, TeaCupForm, TeaCupPage } from './tea-cup.js'

/** The pages and the JSON API of the tea cups. */
export class TeaCupController extends MultiActionController {
  find({ value }: Call): Promise<TeaCupRecord | undefined> {
    return teaCupsTable.byId(value('id', ID))
  }

  @action({ command: Paging, returns: TeaCupPage })
  async list({ command }: Call<Paging>): Promise<TeaCupPage> {
    const { page } = command
    return { teaCups: await teaCupsTable.page(page), page, pageCount: await teaCupsTable.pageCount() }
  }

  @action({ load: 'find', returns: OneTeaCup })
  show({ record }: Call<unknown, TeaCupRecord>): OneTeaCup {
    return { teaCup: record }
  }

  @action({ form: TeaCupForm, view: 'tea-cups/edit', produces: 'html' })
  add(): void {}

  @action({ command: TeaCupForm, formView: 'tea-cups/edit', returns: OneTeaCup, status: 201 })
  async create({ command, url }: Call<TeaCupForm>): Promise<Redirect<OneTeaCup>> {
    return redirectTo(url, await teaCupsTable.add(command), 'The tea cup was added.')
  }

  @action({ load: 'find', form: TeaCupForm, produces: 'html' })
  edit(): void {}

  @action({ load: 'find', command: TeaCupForm, formView: 'tea-cups/edit', returns: OneTeaCup })
  async update({ command, record, url }: Call<TeaCupForm, TeaCupRecord>): Promise<Redirect<OneTeaCup>> {
    return redirectTo(url, await teaCupsTable.update(record.id, command), 'The tea cup was saved.')
  }

  @action({ load: 'find' })
  async remove({ record, url }: Call<unknown, TeaCupRecord>): Promise<Redirect> {
    await teaCupsTable.remove(record.id)
    return redirect(url('list'), { flash: { notice: 'The tea cup was deleted.' }, data: null })
  }
}

/** A browser goes on to the page of the tea cup, and a program gets its data. */
function redirectTo(url: Call['url'], record: TeaCupRecord, notice: string): Redirect<OneTeaCup> {
  return redirect(url('show', { id: record.id }), { flash: { notice }, data: { teaCup: record } })
}
