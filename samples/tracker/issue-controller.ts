import { action, MultiActionController, redirect } from 'koa-multiaction'
import type { ActionRequest, ActionResponse, Redirect } from 'koa-multiaction'
import { ID, IssueForm, IssuePage, OneIssue, Paging } from './issue.js'
import { issues, projects, type Issue, type NewIssue, type Project } from './records.js'

/** The pages and the JSON API of a project's issues. */
export class IssueController extends MultiActionController {
  findProject(request: ActionRequest): Promise<Project | undefined> {
    return projects.byId(request.value('project', ID))
  }

  find(request: ActionRequest): Promise<Issue | undefined> {
    return issues.byId(request.value('project', ID), request.value('id', ID))
  }

  async newIssue(request: ActionRequest): Promise<NewIssue | undefined> {
    const project = await this.findProject(request)
    return project && { project }
  }

  @action({ load: 'findProject', command: Paging, returns: IssuePage })
  list(_request: ActionRequest, _response: ActionResponse, { page }: Paging, project: Project): Promise<IssuePage> {
    return issues.page(project.id, page)
  }

  @action({ load: 'find', returns: OneIssue })
  show(_request: ActionRequest, _response: ActionResponse, issue: Issue): OneIssue {
    return { issue }
  }

  @action({ load: 'newIssue', form: IssueForm, view: 'issues/edit', produces: 'html' })
  add(): void {}

  @action({ load: 'newIssue', command: IssueForm, formView: 'issues/edit', returns: OneIssue, status: 201 })
  async create(
    request: ActionRequest,
    _response: ActionResponse,
    form: IssueForm,
    blank: NewIssue,
  ): Promise<Redirect<OneIssue>> {
    return toIssue(request, await issues.save(blank, form), 'The issue was added.')
  }

  @action({ load: 'find', form: IssueForm, produces: 'html' })
  edit(): void {}

  @action({ load: 'find', command: IssueForm, formView: 'issues/edit', returns: OneIssue })
  async update(
    request: ActionRequest,
    _response: ActionResponse,
    form: IssueForm,
    old: Issue,
  ): Promise<Redirect<OneIssue>> {
    return toIssue(request, await issues.save(old, form), 'The issue was saved.')
  }

  @action({ path: '{id}/close', methods: ['POST'], load: 'find', returns: OneIssue })
  async close(request: ActionRequest, _response: ActionResponse, old: Issue): Promise<Redirect<OneIssue>> {
    return toIssue(request, await issues.save(old, { ...old, state: 'closed' }), 'The issue was closed.')
  }

  @action({ load: 'find' })
  async remove(request: ActionRequest, _response: ActionResponse, issue: Issue): Promise<Redirect> {
    await issues.remove(issue)
    return redirect(request.url('list'), { flash: { notice: 'The issue was deleted.' }, data: null })
  }
}

/** A browser goes on to the issue's page, and a program gets the issue. */
function toIssue(request: ActionRequest, issue: Issue, notice: string): Redirect<OneIssue> {
  return redirect(request.url('show', { id: issue.id }), { flash: { notice }, data: { issue } })
}
