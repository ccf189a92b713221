import type { Call, CheckContext, CurrentUser } from 'koa-multiaction'
import { members, type NewIssue, type Role } from './records.js'

declare module 'koa-multiaction' {
  interface CurrentUser {
    /** The name of their account in the login sample. */
    id: string
    /** Their role in each project of which they are a member, by its id. */
    roles: ReadonlyMap<number, Role>
  }
}

/** The roles are read for each request, so that a change to them counts at once. */
export async function authenticate(call: Call): Promise<CurrentUser | undefined> {
  const session = await call.session({ create: false })
  const id = session?.get<{ name: string }>('user')?.name
  return id === undefined ? undefined : { id, roles: await members.rolesOf(id) }
}

export function isMember({ user, record }: Call<unknown, NewIssue>): boolean {
  return user.roles.has(record.project.id)
}

export function isMaintainer({ user, record }: Call<unknown, NewIssue>): boolean {
  return user.roles.get(record.project.id) === 'maintainer'
}

/** The same rule for a field, whose context may lack a user or a record. */
export function byMaintainer({ user, record }: CheckContext<NewIssue>): boolean {
  return record !== undefined && user?.roles.get(record.project.id) === 'maintainer'
}
