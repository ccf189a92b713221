import { lines } from './code-layout.js'
import { FIELD_TYPES } from './field-types.js'
import type { Names } from './names.js'
import { referencesOf, type Resource, type ResourceField } from './resource.js'
import { capitalized, withArticle, wordsOf } from './words.js'

/** How many fields the list shows beside each record's link. */
const COLUMNS = 3

/** views/plants/list.njk */
export function listPage(resource: Resource): string {
  const { one, listKey, noun, nouns } = resource.names
  const { fields, label } = resource
  const columns = fields.filter(({ name, type }) => name !== label && type !== FIELD_TYPES.text).slice(0, COLUMNS)
  // A narrow screen has room for one of them.
  const classOf = (index: number): string => (index > 0 ? ' class="detail"' : '')
  return `{% extends "layout.njk" %}
{% set title = "${capitalized(nouns)}" %}

{% block content %}
  <div class="heading">
    <h1>{{ title }}</h1>
    <a class="button primary" href="{{ url('add') }}">New ${noun}</a>
  </div>
  {% if ${listKey} | length %}
    <table class="card">
      <thead>
        <tr>
${lines(
  `          <th scope="col">${label ? inWords(label) : capitalized(noun)}</th>`,
  columns.map(({ name }, index) => `          <th scope="col"${classOf(index)}>${inWords(name)}</th>`),
)}
        </tr>
      </thead>
      <tbody>
        {% for ${one} in ${listKey} %}
          <tr>
${lines(
  `            <th scope="row"><a href="{{ url('show', { id: ${one}.id }) }}">{{ ${titleOf(resource, one)} }}</a></th>`,
  columns.map((field, index) => `            <td${classOf(index)}>${shown(field, one)}</td>`),
)}
          </tr>
        {% endfor %}
      </tbody>
    </table>
  {% else %}
    <div class="card empty"><p>{{ 'No ${nouns} yet.' if page == 1 else 'The list ends before this page.' }}</p></div>
  {% endif %}
  {% if pageCount > 1 %}
    <nav class="paging" aria-label="Pages">
      <span class="muted">Page {{ page }} of {{ pageCount }}</span>
      {% if page > 1 %}<a class="button" rel="prev" href="{{ url('list', { page: page - 1 }) }}">Previous</a>{% endif %}
      {% if page < pageCount %}<a class="button" rel="next" href="{{ url('list', { page: page + 1 }) }}">Next</a>{% endif %}
    </nav>
  {% endif %}
{% endblock %}
`
}

/** views/plants/show.njk */
export function showPage(resource: Resource): string {
  const { one, key, nouns } = resource.names
  const record = one === key ? key : 'record'
  const details = resource.fields
    .filter(({ name }) => name !== resource.label)
    .flatMap((field) => [
      `      <dt>${inWords(field.name)}</dt>`,
      `      <dd${field.type === FIELD_TYPES.text ? ' class="lines"' : ''}>${shown(field, record)}</dd>`,
    ])
  return `{% extends "layout.njk" %}
{% set title = ${titleOf(resource, record)} %}
{% set width = "narrow" %}

{% block content %}
  <a class="back" href="{{ url('list') }}">${capitalized(nouns)}</a>
  <article class="card">
${lines('    <h1>{{ title }}</h1>', details.length > 0 && ['    <dl>', ...details, '    </dl>'])}
    <div class="actions">
      <a class="button primary" href="{{ url('edit') }}">Edit</a>
      <form class="last" {{ url.form('remove') }}><button class="danger">Delete</button></form>
    </div>
  </article>
  <p class="muted">Also as <a href="{{ url('show') }}.json">JSON</a>.</p>
{% endblock %}
`
}

/** views/plants/edit.njk, for a new record too. */
export function editPage(resource: Resource): string {
  const { noun } = resource.names
  const needed = referencesOf(resource).filter(({ isOptional }) => !isOptional)
  const hints = needed.map(({ target: { names } }) => {
    const link = `<a href="{{ url('add', {}, '${names.name}Controller') }}">Add ${withArticle(names.noun)}</a>`
    return `  <p class="muted">Is the ${names.noun} not on the list? ${link} first.</p>`
  })
  return `{% extends "layout.njk" %}
{% set title = "Edit ${noun}" if record else "New ${noun}" %}
{% set width = "narrow" %}

{% block content %}
  {% set f = form() %}
  <h1>{{ title }}</h1>
  <form class="card" {{ url.form('update' if record else 'create') }}>
${lines('    {{ f.summary() }}', groupsOf(resource))}
    <div class="actions">
      <button class="primary">Save</button>
      <a class="button" href="{{ url('show' if record else 'list') }}">Cancel</a>
    </div>
${lines('  </form>', [...new Set(hints)])}
{% endblock %}
`
}

/** The resource's line in views/navigation.njk. */
export function navigationLink({ name, nouns }: Names): string {
  return `<a href="{{ url('list', {}, '${name}Controller') }}">${capitalized(nouns)}</a>`
}

/** A checkbox cannot say "none", so a form with an optional boolean lists its fields and gives that one a select. */
function groupsOf({ fields }: Resource): string[] {
  const needsSelect = ({ type, isOptional }: ResourceField): boolean => type === FIELD_TYPES.boolean && isOptional
  if (!fields.some(needsSelect)) return ['    {{ f.groups() }}']
  return fields.map((field) => `    {{ f.group('${field.name}'${needsSelect(field) ? ", type='select'" : ''}) }}`)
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
