import { Command, field, type PickerContext, type ReferenceOptions } from 'koa-multiaction'
import type { Same } from '../support/tsc.js'

interface Owner {
  id: string
}
declare const owners: Owner[]

// A table may have a search of its own.
class Table implements ReferenceOptions<Owner> {
  find = (key: string) => owners.find(({ id }) => id === key)
  key = ({ id }: Owner) => id
  search(query: { page: number }): number {
    return query.page
  }
}

class Pet extends Command({
  breeder: field.reference(new Table()),
  owner: field.reference({
    dependsOn: ['city'],
    find: async (key, { values }: PickerContext<{ city: string }>) => owners.find(({ id }) => id === key + values.city),
    key: ({ id }) => id,
    search(text, { values }) {
      true satisfies Same<[typeof text, typeof values.city], [string, string | undefined]>
      return owners
    },
  }),
}) {}

true satisfies Same<[Pet['breeder'], Pet['owner']], [Owner, Owner]>

// @ts-expect-error -- a search gives records
field.reference({ find: () => owners[0], key: () => '', search: () => [1] })
