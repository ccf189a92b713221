import { ConfigurationError } from '../../errors.js'
import { quote } from '../../text/wording.js'
import type { CommandType, Field } from '../command.js'
import { fieldNamed, objectDefinition, type FieldDefinition, type Union } from '../field-definition.js'
import { isCommandType } from '../plan.js'
import { enumField } from './choices.js'
import { define } from './kind.js'

/** The value of a `field.union`: one of the commands, with its name in the property `Tag`. */
export type UnionOf<Tag extends string, Members extends Readonly<Record<string, CommandType>>> = {
  [Name in keyof Members & string]: InstanceType<Members[Name]> extends Record<Tag, Name>
    ? InstanceType<Members[Name]>
    : InstanceType<Members[Name]> & Record<Tag, Name>
}[keyof Members & string]

/** One of several commands. The field `tag` names it, whether or not its class declares that field. */
export function unionField<T>(tag: string, types: Readonly<Record<string, unknown>>): Field<T> {
  const names = Object.keys(types ?? {})
  if (typeof tag !== 'string' || !/^[^!.[\]][^.[\]]*$/.test(tag) || tag in Object.prototype || names.length === 0) {
    throw new ConfigurationError(
      "field.union() needs a field's name and commands: ('type', { card: Card, bank: Bank }).",
    )
  }
  const members = new Map<string, FieldDefinition>()
  const union: Union = {
    tag,
    members,
    nameOf(value) {
      if (typeof value !== 'object' || value === null) return undefined
      const named: unknown = Reflect.get(value, tag)
      if (members.has(named as string)) return named as string
      const isOf = (name: string): boolean => value instanceof members.get(name)!.command!()
      return names.find((name) => types[name] === value.constructor) ?? names.find(isOf)
    },
  }
  const tagField = (enumField(names, {}) as object as FieldDefinition).with({ tagOf: union })
  const all: Record<string, FieldDefinition> = {}
  for (const [name, type] of Object.entries(types)) {
    if (!isCommandType(type)) {
      throw new ConfigurationError(`field.union(): ${quote(name)} needs a class that extends Command({ … }).`)
    }
    const declared = fieldNamed(type.fields, tag)
    if (declared && !declared.scalar?.fits(name)) {
      throw new ConfigurationError(`field.union(): ${type.name}.${tag} cannot hold ${quote(name)}.`)
    }
    const fields = Object.assign({ [tag]: tagField }, type.fields, { [tag]: tagField })
    members.set(name, objectDefinition(() => type).with({ ownFields: () => fields }))
    for (const [key, field] of Object.entries(fields)) if (!Object.hasOwn(all, key)) all[key] = field
  }
  return define({
    kind: 'union',
    union,
    ownFields: () => all,
    schema: ({ inner }) => ({ oneOf: [...members.values()].map(inner) }),
  })
}
