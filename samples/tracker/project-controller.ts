import { action, Command, field, MultiActionController, redirect } from 'koa-multiaction'
import type { Call, Redirect } from 'koa-multiaction'
import { IssueController } from './issue-controller.js'
import { Named } from './issue.js'
import { members, projects } from './records.js'

class ProjectForm extends Command({ name: field.string({ maxLength: 60, trim: true }) }) {}
class ProjectList extends Command({ projects: field.list(field.object(Named)) }) {}

export class ProjectController extends MultiActionController {
  @action({ anonymous: true, returns: ProjectList })
  async list(): Promise<ProjectList> {
    return { projects: await projects.all() }
  }

  @action({ form: ProjectForm, produces: 'html' })
  add(): void {}

  @action({ command: ProjectForm, formView: 'projects/add', returns: Named, status: 201, once: true })
  async create({ command, user, url }: Call<ProjectForm>): Promise<Redirect<Named>> {
    const project = await projects.add(command)
    await members.add(user.id, project, 'maintainer')
    const itsIssues = url('list', { project: project.id }, IssueController)
    return redirect(itsIssues, { flash: { notice: 'The project was added.' }, data: project })
  }
}
