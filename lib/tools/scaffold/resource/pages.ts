import type { Regions } from '../template.js'
import { FIELD_TYPES } from './field-types.js'
import type { Names } from './names.js'
import { referencesOf, type Resource, type ResourceField } from './resource.js'
import { capitalized, withArticle, wordsOf } from './words.js'

/** How many fields the list shows beside each record's link. */
const COLUMNS = 3

/** For views/plants/list.njk. */
export function listRegions(resource: Resource): Regions {
  const { one, noun } = resource.names
  const { fields, label } = resource
  const columns = fields.filter(({ name, type }) => name !== label && type !== FIELD_TYPES.text).slice(0, COLUMNS)
  // A narrow screen shows only the first column beside the link.
  const classOf = (index: number): string => (index > 0 ? ' class="detail"' : '')
  return {
    headings: [
      `<th scope="col">${label ? inWords(label) : capitalized(noun)}</th>`,
      ...columns.map(({ name }, index) => `<th scope="col"${classOf(index)}>${inWords(name)}</th>`),
    ],
    cells: [
      `<th scope="row"><a href="{{ url('show', { id: ${one}.id }) }}">{{ ${titleOf(resource, one)} }}</a></th>`,
      ...columns.map((field, index) => `<td${classOf(index)}>${shown(field, one)}</td>`),
    ],
  }
}

/** For views/plants/show.njk. */
export function showRegions(resource: Resource): Regions {
  const { one, key } = resource.names
  const record = one === key ? key : 'record'
  const details = resource.fields
    .filter(({ name }) => name !== resource.label)
    .flatMap((field) => [
      `<dt>${inWords(field.name)}</dt>`,
      `<dd${field.type === FIELD_TYPES.text ? ' class="lines"' : ''}>${shown(field, record)}</dd>`,
    ])
  return { title: `{% set title = ${titleOf(resource, record)} %}`, 'has-details': details.length > 0, details }
}

/** For views/plants/edit.njk, which adds a record too. */
export function editRegions(resource: Resource): Regions {
  const needed = referencesOf(resource).filter(({ isOptional }) => !isOptional)
  const hints = needed.map(({ target: { names } }) => {
    const link = `<a href="{{ url('add', {}, '${names.name}Controller') }}">Add ${withArticle(names.noun)}</a>`
    return `<p class="muted">Is the ${names.noun} not on the list? ${link} first.</p>`
  })
  return { groups: groupsOf(resource), hints: [...new Set(hints)] }
}

/** The resource's line in views/navigation.njk. */
export function navigationLink({ name, nouns }: Names): string {
  return `<a href="{{ url('list', {}, '${name}Controller') }}">${capitalized(nouns)}</a>`
}

/** A checkbox cannot say "none", so a form with an optional boolean lists its fields and gives that one a select. */
function groupsOf({ fields }: Resource): true | string[] {
  const needsSelect = ({ type, isOptional }: ResourceField): boolean => type === FIELD_TYPES.boolean && isOptional
  if (!fields.some(needsSelect)) return true
  return fields.map((field) => `{{ f.group('${field.name}'${needsSelect(field) ? ", type='select'" : ''}) }}`)
}

function titleOf({ names, label }: Resource, record: string): string {
  return label ? valueOf(label, record) : `"${capitalized(names.noun)} " ~ ${record}.id`
}

function shown({ name, type, target, isNullable }: ResourceField, record: string): string {
  const value = valueOf(name, record)
  const markup = target
    ? `<a href="{{ url('show', { id: ${value}.id }, '${target.names.name}Controller') }}">{{ ${value}.label }}</a>`
    : (type.show?.(value) ?? `{{ ${value} }}`)
  return isNullable ? `{% if ${value} !== null %}${markup}{% else %}–{% endif %}` : markup
}

/** nunjucks reads these four as values, even after a dot. */
function valueOf(name: string, record: string): string {
  return /^(?:true|false|none|null)$/.test(name) ? `${record}['${name}']` : `${record}.${name}`
}

function inWords(name: string): string {
  return capitalized(wordsOf(name).join(' '))
}
