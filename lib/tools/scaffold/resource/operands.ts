import { ConfigurationError } from '../../../errors.js'
import { nearMisses, quote } from '../../../text/wording.js'
import { enumType, FIELD_TYPES, type FieldType } from './field-types.js'
import { NAME, namesOf, type Names } from './names.js'
import { camelCase, wordsOf } from './words.js'

/** A field as the command line gives it. A reference has a `target`, which is the name of a resource, and no `type`. */
export type FieldOperand = { readonly name: string; readonly isOptional: boolean } & (
  { readonly type: FieldType; readonly target?: undefined } | { readonly target: string }
)

const USAGE = 'Write it like: koa-multiaction generate resource Plant name:string height:integer'
const TYPES = [...Object.keys(FIELD_TYPES), 'enum', 'reference']

/** What other generators call our types. */
const KNOWN_AS: ReadonlyMap<string, string> = new Map([
  ['belongs_to', 'reference'],
  ['bool', 'boolean'],
  ['double', 'number'],
  ['float', 'number'],
  ['int', 'integer'],
  ['money', 'decimal'],
  ['timestamp', 'dateTime'],
  ['varchar', 'string'],
])

/** Reads the words after `generate`. */
export function readOperands([kind, name, ...rest]: readonly string[]): { names: Names; fields: FieldOperand[] } {
  if (kind === undefined) throw new ConfigurationError(`Say what to generate. ${USAGE}`)
  if (kind !== 'resource') throw new ConfigurationError(`${quote(kind)} cannot be generated; a resource can. ${USAGE}`)
  if (name === undefined || name.includes(':')) throw new ConfigurationError(`The resource needs a name. ${USAGE}`)
  const names = namesOf(name)
  if (rest.length === 0) throw new ConfigurationError(`${names.name} needs at least one field. ${USAGE}`)
  const fields = rest.map(fieldOf)
  // SQLite ignores the case of a column's name.
  const columns = fields.map((field) => field.name.toLowerCase())
  const twice = fields.find((_, index) => columns.indexOf(columns[index]!) < index)
  if (twice) throw new ConfigurationError(`There are two fields named ${quote(twice.name)}. Rename or remove one.`)
  return { names, fields }
}

/** `name`, `name:type` or `name:type:argument`. A question mark after any part, or `:optional`, makes it optional. */
function fieldOf(operand: string): FieldOperand {
  const refuse = (reason: string): never => {
    throw new ConfigurationError(`${quote(operand)}: ${reason}`)
  }
  const required = operand.replace(/:optional$|\?(?=:|$)/g, '')
  const [given = '', typeName = 'string', argument, ...more] = required.split(':')
  const name = /[- ]/.test(given) ? camelCase(wordsOf(given)) : given
  if (!NAME.test(given)) refuse("a field's name starts with a letter, and has only A to Z, digits and underscores.")
  if (name.toLowerCase() === 'id') refuse('every resource has an id already. Leave the field out, or rename it.')
  if (name in Object.prototype || name === 'toJSON') refuse(`every JavaScript object has ${name}. Rename the field.`)

  const field = { name, isOptional: required !== operand }
  const type = typeNamed(typeName) ?? refuse(`there is no type ${quote(typeName)}. ${adviceOn(typeName)}`)
  if (more.length > 0 || (argument !== undefined && type !== 'enum' && type !== 'reference')) {
    refuse(`${type} takes no ${quote(more[0] ?? argument!)}. Add rules to the generated form instead.`)
  }
  if (type === 'reference') return { ...field, target: argument ?? name.replace(/(?<=.)(?:_id|Id|ID)$/, '') }
  if (type !== 'enum') return { ...field, type: FIELD_TYPES[type as keyof typeof FIELD_TYPES] }
  const values = [...new Set(argument?.split(',').map((value) => value.trim()))]
  if (values.length < 2 || !values.every((value) => /^[\p{L}\p{M}\p{N}_ .+/-]+$/u.test(value))) {
    refuse(`list two or more values of letters and digits, as in ${name}:enum:open,closed`)
  }
  return { ...field, type: enumType(values) }
}

function typeNamed(name: string): string | undefined {
  const wanted = name.toLowerCase()
  return wanted === 'date' ? 'day' : TYPES.find((type) => type.toLowerCase() === wanted)
}

function adviceOn(typeName: string): string {
  const choices = `Choose from ${TYPES.join(', ')}.`
  if (/^(?:password|secret|file|image)$/i.test(typeName)) {
    return `Add passwords and files by hand, since you decide how they are stored. ${choices}`
  }
  const likely = KNOWN_AS.get(typeName.toLowerCase()) ?? nearMisses(typeName, TYPES)[0]
  return likely === undefined ? choices : `Did you mean ${quote(likely)}? ${choices}`
}
