// #region placeholder
// A placeholder, since another resource refers to a tea cup. Until you edit one of its files,
// "koa-multiaction generate resource TeaCup <fields> --replace-placeholder" can give it more fields.
// #endregion
import { Command, field } from 'koa-multiaction'
import { ID, Link, referenceTo } from '../../records.js'

/** What a request may set. */
export class TeaCupForm extends Command({
  // #region form
  name: field.string({ maxLength: 200, trim: true }),
  isClean: field.boolean().default(false),
  parent: referenceTo('tea_cups', 'name').optional(),
  // #endregion
}) {}

/** All that a program is told of a tea cup. */
export class TeaCupData extends Command({
  id: ID,
  // #region data
  name: field.string(),
  isClean: field.boolean(),
  parent: field.object(Link).optional(),
  // #endregion
}) {}

export class OneTeaCup extends Command({
  teaCup: field.object(TeaCupData),
}) {}

export class TeaCupPage extends Command({
  teaCups: field.list(field.object(TeaCupData)),
  page: field.integer(),
  pageCount: field.integer(),
}) {}
