import type { TestContext } from 'node:test'
import { action, Command, ContentNegotiatingViewResolver, Dispatcher, field } from 'koa-multiaction'
import { MultiActionController, redirect } from 'koa-multiaction'
import type { ActionRequest, ActionResponse, DispatcherOptions } from 'koa-multiaction'
import { folderWith } from '../../cli/support.js'
import { serve } from '../../support/http.js'

export const HTML = { accept: 'text/html,application/xhtml+xml,application/xml;q=0.9,*/*;q=0.8' }
export const JSON_ = { accept: 'application/json' }
export const ID = field.integer({ minimum: 1 })

export interface Issue {
  id: number
  title: string
  tags: string[]
  note?: string | null
  hash: string
}

export class IssueForm extends Command({
  title: field.string({ maxLength: 20 }),
  tags: field.list(field.string()).default([]),
  note: field.string().optional(),
}) {}

const IssueData = Command({ id: field.integer(), title: field.string(), tags: field.list(field.string()) })
const returns = Command({ issue: field.object(IssueData) })

export class IssueController extends MultiActionController {
  readonly issues = new Map<number, Issue>([[1, { id: 1, title: 'First', tags: ['a'], note: 'kept', hash: 'HASH' }]])

  find(request: ActionRequest) {
    return this.issues.get(request.value('id', ID))
  }

  choices() {
    return { colours: ['red'] }
  }

  @action({ returns: field.list(field.object(IssueData)) })
  list() {
    return [...this.issues.values()]
  }

  @action({ form: IssueForm, view: 'issues/edit' })
  add() {}

  @action({ command: IssueForm, formView: 'issues/edit', returns, status: 201 })
  create(request: ActionRequest, _response: ActionResponse, form: IssueForm) {
    const { title, tags, note } = form
    const issue = { id: this.issues.size + 1, title, tags, note, hash: 'HASH' }
    this.issues.set(issue.id, issue)
    return redirect(request.url('show', { id: issue.id }), { flash: { notice: 'Added.' }, data: { issue } })
  }

  @action({ load: 'find', returns })
  show(_request: ActionRequest, _response: ActionResponse, issue: Issue) {
    return { issue }
  }

  @action({ load: 'find', form: IssueForm, referenceData: 'choices' })
  edit() {}

  @action({ load: 'find', command: IssueForm, formView: 'issues/edit', referenceData: 'choices', returns })
  update(request: ActionRequest, _response: ActionResponse, form: IssueForm, old: Issue) {
    const issue = Object.assign({}, old, form)
    this.issues.set(old.id, issue)
    return redirect(request.url('show'), { data: { issue } })
  }

  @action({ load: 'find' })
  remove(request: ActionRequest, _response: ActionResponse, issue: Issue) {
    this.issues.delete(issue.id)
    return redirect(request.url('list'), { data: null })
  }

  @action({ path: '{id}/close', methods: ['POST'], load: 'find' })
  close() {}
}

export const TEMPLATES = {
  'issues/list.njk': 'list',
  'issues/show.njk':
    '{{ issue.hash }} {{ record.title }} {{ flash.notice }} <form {{ url.form("remove", { id: issue.id }) }}>',
  'issues/edit.njk': '{{ form().field("title").value }}|{{ record.title }}|{{ colours }}',
  'errors/missing.njk': 'missing {{ problem.status }}',
  'errors/other.njk': 'other {{ problem.status }} {{ problem.code }}: {{ problem.detail }}',
}

export function negotiated(templates: Record<string, string> = TEMPLATES, defaultContentType?: string) {
  return new ContentNegotiatingViewResolver({ views: folderWith(templates), defaultContentType })
}

/** The controller as a resource at /issues, on a site with pages, JSON and XML. */
export async function serveIssues(t: TestContext, options: DispatcherOptions = {}, controller = new IssueController()) {
  const dispatcher = new Dispatcher({ views: negotiated(), methodOverride: true, ...options })
  dispatcher.resource('/issues', controller, { variables: { id: ID } })
  return Object.assign(await serve(t, dispatcher.middleware()), { controller, dispatcher })
}
