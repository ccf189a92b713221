import { AsyncLocalStorage } from 'node:async_hooks'
import type { Transaction } from 'koa-multiaction'
import { sql, type Generated, type Kysely } from 'kysely'
import { openDatabase } from '../database.js'

export interface User {
  id: number
  name: string
  /** No `returns` declares it, so no client gets it. */
  email: string
}

export interface Label {
  id: number
  name: string
}

export interface Project {
  id: number
  name: string
}

/** A reporter adds and edits a project's issues. A maintainer also assigns, closes and deletes them. */
export type Role = 'reporter' | 'maintainer'

/** What a person can say of an issue. */
export interface IssueValues {
  title: string
  description?: string | null | undefined
  state: 'open' | 'closed'
  due?: string | null | undefined
  assignee?: User | null | undefined
  labels: Label[]
}

export interface Issue extends IssueValues {
  id: number
  project: Project
  /** Raised by every save, also by one that changes only the labels. */
  version: number
}

/** An issue that may not have been saved yet. */
export type NewIssue = Pick<Issue, 'project'> & { id?: number }

interface Tables {
  users: User
  labels: Label
  projects: { id: Generated<number>; name: string }
  members: { project: number; account: string; role: Role }
  issues: {
    id: Generated<number>
    project: number
    title: string
    description: string | null
    state: IssueValues['state']
    due: string | null
    assignee: number | null
    version: Generated<number>
  }
  issue_labels: { issue: number; label: number }
}

const database = openDatabase<Tables>('tracker.db', [
  `CREATE TABLE users (id INTEGER PRIMARY KEY, name TEXT NOT NULL, email TEXT NOT NULL);
   CREATE TABLE labels (id INTEGER PRIMARY KEY, name TEXT NOT NULL);
   CREATE TABLE projects (id INTEGER PRIMARY KEY AUTOINCREMENT, name TEXT NOT NULL);
   CREATE TABLE issues (
     id INTEGER PRIMARY KEY AUTOINCREMENT, project INTEGER NOT NULL REFERENCES projects, title TEXT NOT NULL,
     description TEXT, state TEXT NOT NULL, due TEXT, assignee INTEGER REFERENCES users, UNIQUE (project, title));
   CREATE TABLE issue_labels (
     issue INTEGER REFERENCES issues ON DELETE CASCADE, label INTEGER REFERENCES labels, PRIMARY KEY (issue, label));
   INSERT INTO users VALUES (1, 'Design team', 'design@example.com'), (2, 'Support team', 'support@example.com');
   INSERT INTO labels VALUES (1, 'bug'), (2, 'idea'), (3, 'urgent');
   INSERT INTO projects (name) VALUES ('Web shop')`,
  'ALTER TABLE issues ADD version INTEGER NOT NULL DEFAULT 1',
  `CREATE TABLE members (
     account TEXT NOT NULL, project INTEGER NOT NULL REFERENCES projects, role TEXT NOT NULL,
     PRIMARY KEY (account, project));
   INSERT INTO members SELECT 'demo', id, 'maintainer' FROM projects;
   INSERT INTO members SELECT 'reporter', id, 'reporter' FROM projects WHERE id = 1`,
])

const current = new AsyncLocalStorage<Kysely<Tables>>()

/** The transaction of the request that is being served, or else the database. */
const db = (): Kysely<Tables> => current.getStore() ?? database

/** A request loads, checks and writes in one transaction. SQLite runs these in turn, so what was checked still holds. */
export const transaction: Transaction = (work) => database.transaction().execute((trx) => current.run(trx, work))

const PAGE_SIZE = 10

export const users = {
  all: (): Promise<User[]> => db().selectFrom('users').selectAll().orderBy('name').execute(),
  byKey: (key: string): Promise<User | undefined> =>
    db()
      .selectFrom('users')
      .selectAll()
      .where('id', '=', Number(key) || 0)
      .executeTakeFirst(),
}

export const labels = {
  all: (): Promise<Label[]> => db().selectFrom('labels').selectAll().orderBy('name').execute(),
  byKey: (key: string): Promise<Label | undefined> =>
    db()
      .selectFrom('labels')
      .selectAll()
      .where('id', '=', Number(key) || 0)
      .executeTakeFirst(),
}

export const projects = {
  all: (): Promise<Project[]> => db().selectFrom('projects').selectAll().orderBy('name').execute(),
  byId: (id: number): Promise<Project | undefined> =>
    db().selectFrom('projects').selectAll().where('id', '=', id).executeTakeFirst(),
  add: ({ name }: Pick<Project, 'name'>): Promise<Project> =>
    db().insertInto('projects').values({ name }).returningAll().executeTakeFirstOrThrow(),
}

export const members = {
  async rolesOf(account: string): Promise<Map<number, Role>> {
    const rows = await db().selectFrom('members').selectAll().where('account', '=', account).execute()
    return new Map(rows.map(({ project, role }) => [project, role]))
  },
  async add(account: string, project: Project, role: Role): Promise<void> {
    await db().insertInto('members').values({ account, project: project.id, role }).execute()
  },
}

export const issues = {
  /** One page of a project's issues, the newest first. */
  async page(project: number, page: number): Promise<{ issues: Issue[]; page: number; pages: number }> {
    const own = db().selectFrom('issues').where('project', '=', project)
    const { total } = await own.select(db().fn.countAll<number>().as('total')).executeTakeFirstOrThrow()
    const rows = await selectIssues(project)
      .orderBy('id', 'desc')
      .limit(PAGE_SIZE)
      .offset((page - 1) * PAGE_SIZE)
      .execute()
    return { issues: rows.map(toIssue), page, pages: Math.max(1, Math.ceil(total / PAGE_SIZE)) }
  },

  async byId(project: number, id: number): Promise<Issue | undefined> {
    const row = await selectIssues(project).where('id', '=', id).executeTakeFirst()
    return row && toIssue(row)
  },

  /** Whether another issue of the same project has this title. */
  async isTaken(title: string, { project, id }: NewIssue): Promise<boolean> {
    const same = db().selectFrom('issues').select('id').where('project', '=', project.id).where('title', '=', title)
    const other = await same.executeTakeFirst()
    return other !== undefined && other.id !== id
  },

  /** Adds an issue, or replaces the values of one that has an id. */
  async save({ id: oldId, project }: NewIssue, values: IssueValues): Promise<Issue> {
    const { title, description = null, state, due = null, assignee = null, labels } = values
    const row = { project: project.id, title, description, state, due, assignee: assignee?.id ?? null }
    const query =
      oldId === undefined
        ? db().insertInto('issues').values(row).returning(['id', 'version'])
        : db()
            .updateTable('issues')
            .set(row)
            .set('version', sql`version + 1`)
            .where('id', '=', oldId)
            .returning(['id', 'version'])
    const { id, version } = await query.executeTakeFirstOrThrow()
    await replaceLabels(id, labels)
    return { ...row, id, version, project, assignee, labels }
  },

  async remove({ id }: Issue): Promise<void> {
    await db().deleteFrom('issues').where('id', '=', id).execute()
  },
}

async function replaceLabels(issue: number, labels: readonly Label[]): Promise<void> {
  await db().deleteFrom('issue_labels').where('issue', '=', issue).execute()
  for (const label of new Set(labels.map(({ id }) => id))) {
    await db().insertInto('issue_labels').values({ issue, label }).execute()
  }
}

/** Each issue with its project, assignee and labels, as one JSON text. */
function selectIssues(project: number) {
  const json = sql<string>`json_object(
    'id', id, 'version', version, 'title', title, 'description', description, 'state', state, 'due', due,
    'project', json((SELECT json_object('id', id, 'name', name) FROM projects WHERE id = project)),
    'assignee', json((SELECT json_object('id', id, 'name', name, 'email', email) FROM users WHERE id = assignee)),
    'labels', json((SELECT json_group_array(json_object('id', labels.id, 'name', name))
                    FROM issue_labels JOIN labels ON labels.id = label WHERE issue = issues.id)))`
  return db().selectFrom('issues').select(json.as('json')).where('project', '=', project)
}

function toIssue({ json }: { json: string }): Issue {
  return JSON.parse(json) as Issue
}
