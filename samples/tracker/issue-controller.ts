import { action, MultiActionController, redirect } from 'koa-multiaction'
import type { Call, Redirect } from 'koa-multiaction'
import { ID, IssueForm, IssuePage, OneIssue, Paging } from './issue.js'
import { issues, projects, type Issue, type NewIssue, type Project } from './records.js'
import { isMaintainer, isMember } from './rights.js'

/** The pages and the JSON API of a project's issues. */
export class IssueController extends MultiActionController {
  findProject({ value }: Call): Promise<Project | undefined> {
    return projects.byId(value('project', ID))
  }

  find({ value }: Call): Promise<Issue | undefined> {
    return issues.byId(value('project', ID), value('id', ID))
  }

  async newIssue(call: Call): Promise<NewIssue | undefined> {
    const project = await this.findProject(call)
    return project && { project }
  }

  @action({ load: 'findProject', anonymous: true, command: Paging, returns: IssuePage })
  list({ command, record }: Call<Paging, Project>): Promise<IssuePage> {
    return issues.page(record.id, command.page)
  }

  @action({ load: 'find', anonymous: true, version: 'version', returns: OneIssue })
  show({ record }: Call<unknown, Issue>): OneIssue {
    return { issue: record }
  }

  @action({ load: 'newIssue', allow: isMember, form: IssueForm, view: 'issues/edit', produces: 'html' })
  add(): void {}

  @action({
    load: 'newIssue',
    allow: isMember,
    command: IssueForm,
    formView: 'issues/edit',
    returns: OneIssue,
    status: 201,
    once: true,
  })
  async create({ command, record, url }: Call<IssueForm, NewIssue>): Promise<Redirect<OneIssue>> {
    return toIssue(url, await issues.save(record, command), 'The issue was added.')
  }

  @action({ load: 'find', allow: isMember, form: IssueForm, produces: 'html' })
  edit(): void {}

  @action({
    load: 'find',
    allow: isMember,
    version: 'version',
    command: IssueForm,
    formView: 'issues/edit',
    returns: OneIssue,
    once: true,
  })
  async update({ command, record, url }: Call<IssueForm, Issue>): Promise<Redirect<OneIssue>> {
    return toIssue(url, await issues.save(record, command), 'The issue was saved.')
  }

  @action({
    path: '{id}/close',
    methods: ['POST'],
    load: 'find',
    allow: isMaintainer,
    version: 'version',
    returns: OneIssue,
    once: true,
  })
  async close({ record, url }: Call<unknown, Issue>): Promise<Redirect<OneIssue>> {
    return toIssue(url, await issues.save(record, { ...record, state: 'closed' }), 'The issue was closed.')
  }

  @action({ load: 'find', allow: isMaintainer, version: 'version', once: true })
  async remove({ record, url }: Call<unknown, Issue>): Promise<Redirect> {
    await issues.remove(record)
    return redirect(url('list'), { flash: { notice: 'The issue was deleted.' }, data: null })
  }
}

/** A browser goes on to the issue's page, and a program gets the issue. */
function toIssue(url: Call['url'], issue: Issue, notice: string): Redirect<OneIssue> {
  return redirect(url('show', { id: issue.id }), { flash: { notice }, data: { issue } })
}
