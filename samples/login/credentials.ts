import { Command, field, validator } from 'koa-multiaction'

export class Credentials extends Command({
  username: field.string({ trim: true }).default(''),
  password: field.string({ secret: true }).default(''),
}) {}

/** Rules as code. Ones this simple can also be declared on the fields, as the contacts sample does. */
export const credentialsValidator = validator(Credentials, ({ username, password }, result) => {
  if (!username) result.rejectValue('username', 'required')
  if (!password) result.rejectValue('password', 'required')
  else if (password.length < 6) result.rejectValue('password', 'minLength', { args: [6] })
})
