import { Command, field } from 'koa-multiaction'
import { issues, labels, users, type NewIssue } from './records.js'
import { byMaintainer } from './rights.js'

export const ID = field.integer({ minimum: 1 })

const STATE = field.enum(['open', 'closed'])

/** What a request may set. */
export class IssueForm extends Command({
  title: field
    .string({ maxLength: 80, trim: true })
    .check<NewIssue>(async (title, { record }) => ((await issues.isTaken(title, record!)) ? 'taken' : undefined)),
  description: field.string({ maxLength: 2000 }).optional(),
  state: STATE.default('open').writableIf(byMaintainer),
  due: field.day().optional(),
  assignee: field
    .reference({ find: users.byKey, key: ({ id }) => String(id), label: ({ name }) => name, choices: users.all })
    .optional()
    .writableIf(byMaintainer),
  labels: field
    .list(
      field.reference({
        find: labels.byKey,
        key: ({ id }) => String(id),
        label: ({ name }) => name,
        choices: labels.all,
      }),
    )
    .default([]),
}) {}

/** All that a program is told of a project, a user or a label. */
export class Named extends Command({ id: ID, name: field.string() }) {}

/** All that a program is told of an issue. */
export class IssueData extends Command({
  id: ID,
  title: field.string(),
  description: field.string().optional(),
  state: STATE,
  due: field.day().optional(),
  assignee: field.object(Named).optional(),
  labels: field.list(field.object(Named)),
}) {}

export class OneIssue extends Command({ issue: field.object(IssueData) }) {}

export class Paging extends Command({ page: field.integer({ minimum: 1, maximum: 1_000_000 }).default(1) }) {}

export class IssuePage extends Command({
  issues: field.list(field.object(IssueData)),
  page: field.integer(),
  pages: field.integer(),
}) {}
