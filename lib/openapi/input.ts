import { OPTIONS, type Mappable } from '../actions/definition.js'
import type { JsonSchema } from '../commands/json-schema.js'
import { planOf } from '../commands/plan.js'
import { FormController } from '../controllers/forms/form-controller.js'
import { TwoPhaseFormController } from '../controllers/forms/two-phase-form-controller.js'
import { WizardFormController } from '../controllers/forms/wizard/wizard-form-controller.js'
import type { RouteEntry } from '../dispatch/routing/route-table.js'
import { objectSchema, type CommandSchemas, type Parameter } from './schemas.js'

/** What one action takes with one HTTP method, beside its path. */
export interface Input {
  readonly query: readonly Parameter[]
  /** By media type. */
  readonly content: Readonly<Record<string, { schema: JsonSchema; encoding?: object }>>
  readonly needsBody: boolean
  readonly isBound: boolean
}

const NO_INPUT: Input = { query: [], content: {}, needsBody: false, isBound: false }

/** Whether a command is described as the body of this HTTP method, and not as its query. */
export function takesBody(method: string): boolean {
  return method === 'POST' || method === 'PUT' || method === 'PATCH'
}

/** Whether the controller keeps its forms on the server, so that a submit has to name one. */
export function keepsForms(controller: Mappable): boolean {
  if (controller instanceof WizardFormController || controller instanceof TwoPhaseFormController) return true
  return controller instanceof FormController && controller[OPTIONS].sessionForm === true
}

/** A command as a query, or for the methods that have a body, in every notation that can hold it. */
export function inputOf(
  { action, mapping }: RouteEntry,
  method: string,
  variables: readonly string[],
  schemas: CommandSchemas,
): Input {
  const { controller } = mapping.mapped
  const hasBody = takesBody(method)
  const isNewForm = controller instanceof FormController && !hasBody
  if (!action.command || (isNewForm && !controller[OPTIONS].bindOnNewForm)) return NO_INPUT
  const { command, allowedFields, requiredFields } = action
  const isPartial = isNewForm || controller instanceof WizardFormController
  const hasRecord = action.load !== undefined
  const startsFromRecord = hasRecord && !(method === 'PUT' && action.put === 'replace')
  const isPatch = method === 'PATCH' && startsFromRecord
  const usage = { command, allowedFields, requiredFields, variables, isPartial, hasRecord, startsFromRecord, isPatch }
  const fields = schemas.parameters(usage)
  const texts = fields.filter(({ isFile }) => !isFile)
  if (!hasBody) return { ...NO_INPUT, query: texts, isBound: true }

  const controls = controlParameters(controller)
  const content: Record<string, Input['content'][string]> = {}
  const csv = fields.find(
    ({ name, isFile }) => isFile && name === action.bodyField && planOf(command).root.at(name).field.csv,
  )
  if (csv) content['text/csv'] = { schema: csv.schema }
  const needsFile = (but?: Parameter): boolean => fields.some((one) => one.isFile && one.required && one !== but)
  if (!needsFile(csv)) {
    const data = schemas.data(usage)
    const json = action.bodyField === undefined ? data : { anyOf: [propertyOf(data, action.bodyField, schemas), data] }
    content['application/json'] = { schema: controls.length > 0 ? { allOf: [data, objectSchema(controls)] } : json }
    // XML may have any root element, and a form's id is not looked for in it.
    if (controls.length === 0) content['application/xml'] = { schema: data }
    if (!needsFile()) content['application/x-www-form-urlencoded'] = formOf([...texts, ...controls])
  }
  if (texts.length < fields.length) content['multipart/form-data'] = formOf([...fields, ...controls])
  return { query: [], content, needsBody: [...fields, ...controls].some(({ required }) => required), isBound: true }
}

/** The schema of one property of an object, whose own schema may be a shared one. */
function propertyOf(object: JsonSchema, name: string, { components }: CommandSchemas): JsonSchema {
  const { properties } = components.get(String(object['$ref']).split('/').at(-1)!) ?? object
  return (properties as Record<string, JsonSchema>)[name] ?? { type: 'array' }
}

function formOf(fields: readonly Parameter[]): Input['content'][string] {
  const maps = fields.flatMap(({ name, isMap }) =>
    isMap ? [[name, { style: 'deepObject', explode: true }] as const] : [],
  )
  return { schema: objectSchema(fields), ...(maps.length > 0 && { encoding: Object.fromEntries(maps) }) }
}

function controlParameters(controller: Mappable): Parameter[] {
  if (!keepsForms(controller)) return []
  const text = (name: string, description: string, required = false): Parameter => ({
    name,
    schema: { type: 'string', description },
    required,
  })
  const form = text('_form', 'The formId in the model of the page that showed this form, in the same session.', true)
  if (!(controller instanceof WizardFormController)) return [form]
  const { pages } = controller[OPTIONS]
  return [
    form,
    { name: '_page', schema: { type: 'integer', minimum: 0, maximum: pages.length - 1 }, required: true },
    ...pages.map((_, page) => text(`_target${page}`, `If sent, goes on to page ${page}.`)),
    text('_finish', 'If sent, finishes the wizard.'),
    text('_cancel', 'If sent, cancels the wizard.'),
  ]
}
