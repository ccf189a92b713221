import { ConfigurationError } from '../errors.js'
import { quote } from '../text/wording.js'
import type { EditorTable } from './editor-table.js'
import { isRequired, partsOf, objectDefinition, type FieldDefinition, type DefinedCommand } from './field-definition.js'
import { FieldPath } from './field-path.js'
import { dependentsIn } from './kinds/depends-on.js'

/** What is worked out once for each command class. */
export interface CommandPlan {
  readonly type: DefinedCommand
  readonly fields: readonly (readonly [name: string, field: FieldDefinition])[]
  /** The path of the command itself, from which those of its fields grow. */
  readonly root: FieldPath
  /** The fields that a new command has a value for. */
  readonly preset: CommandPlan['fields']
  /** The required booleans, which a form sets to `false` by leaving them out. */
  readonly checkboxes: readonly FieldPath[]
}

const plans = new WeakMap<object, CommandPlan>()
const typesByName = new Map<string, Set<WeakRef<DefinedCommand>>>()
const collected = new FinalizationRegistry<() => void>((forget) => forget())
const unshadowed = new WeakSet<object>()
let probed: DefinedCommand | undefined

/** Whether `type` extends `Command({ … })`. */
export function isCommandType(type: unknown): type is DefinedCommand {
  return typeof type === 'function' && 'fields' in type && 'extend' in type && 'toJSON' in type.prototype
}

/** Whether `value` is an instance of a command class. */
export function isCommand(value: unknown): value is Record<string, unknown> {
  if (typeof value !== 'object' || value === null) return false
  const type: unknown = Object.getPrototypeOf(value)?.constructor
  return type !== Object && (plans.has(type as object) || isCommandType(type))
}

/** The plan of a command class. */
export function planOf(type: unknown): CommandPlan {
  return plans.get(type as object) ?? compile(type)
}

/**
 * The command classes of this name that the process has used, the latest first. A command in a session or a flash is
 * stored with only the name of its class, and nothing declares which classes may be there.
 */
export function commandTypesNamed(name: string): DefinedCommand[] {
  return [...(typesByName.get(name) ?? [])].flatMap((type) => type.deref() ?? []).reverse()
}

/** Gives a new command its defaults and the declared ones among `values`. */
export function initialize(command: Record<string, unknown>, type: DefinedCommand, values: object | undefined): void {
  const { fields, preset } = planOf(type)
  if (type === probed) return markFields(command, type)
  for (const [name, field] of values == null ? preset : fields) {
    const given: unknown = values != null && isGiven(values, name) ? Reflect.get(values, name) : undefined
    if (given !== undefined) command[name] = adopt(given, field)
    else if (isPreset(name, field)) command[name] = field.createDefault?.()
  }
}

/** Visits every field that can be reached from `type`, each class once. */
export function eachField(type: unknown, visit: (field: FieldDefinition, place: string) => void): void {
  const types = new Set([planOf(type).type])
  const enter = (field: FieldDefinition, place: string): void => {
    visit(field, place)
    if (field.command) types.add(planOf(field.command()).type)
    else for (const part of partsOf(field)) enter(part, place)
  }
  for (const owner of types) for (const [name, field] of planOf(owner).fields) enter(field, `${owner.name}.${name}`)
}

/** Finds, once for each command class, the fields at any depth that pass `test`. */
export function fieldFinder(test: (field: FieldDefinition) => unknown): (type: object) => readonly FieldDefinition[] {
  const found = new WeakMap<object, FieldDefinition[]>()
  return (type) => {
    let fields = found.get(type)
    if (fields) return fields
    fields = []
    eachField(type, (field) => test(field) && fields.push(field))
    found.set(type, fields)
    return fields
  }
}

const fieldsWithEditors = fieldFinder((field) => field.scalar?.needsEditor)

/** Whether a command class has a `field.of` at any depth, whose editor `initBinder` may give. */
export function needsEditors(type: object): boolean {
  return fieldsWithEditors(type).length > 0
}

/** Throws if `type`, or a command inside it, cannot be bound. Without `editors`, `initBinder` may yet give any editor. */
export function checkCommand(type: unknown, editors: EditorTable | undefined): void {
  checkShadows(planOf(type).type)
  dependentsIn(planOf(type).type.fields)
  eachField(type, (field, place) => {
    if (field.command && !field.union) dependentsIn(field.fields!)
    if (field.command) checkShadows(planOf(field.command()).type)
    if (field.scalar?.needsEditor && !field.converter && editors && !editors.forType(field))
      throw missingEditor(field, place)
  })
}

/** The error for a `field.of` that nothing can read. */
export function missingEditor(field: FieldDefinition, place: string): ConfigurationError {
  const name = field.type!.name
  return new ConfigurationError(
    `${place} has no editor. Write field.of(${name}, editor), or give the dispatcher editors: [[${name}, editor]].` +
      ' One that is registered in initBinder serves too.',
  )
}

/** A class field is defined after our constructor has run, and would wipe out defaults and given values. */
export function checkShadows(type: DefinedCommand): void {
  if (unshadowed.has(type)) return
  let probe: object | undefined
  probed = type
  try {
    probe = new type()
  } catch {
    // A constructor that needs arguments: the application makes these commands itself.
  } finally {
    probed = undefined
  }
  for (const name of Object.keys(type.fields)) {
    const isRedefined = probe && 'value' in (Object.getOwnPropertyDescriptor(probe, name) ?? {})
    if (!isRedefined && (name in Object.prototype || !(name in type.prototype))) continue
    throw new ConfigurationError(
      `${type.name}.${name} is declared in Command({ … }) and again in the class, which shadows it. ` +
        `Remove ${quote(name)} from the class; for a first value use .default().`,
    )
  }
  unshadowed.add(type)
}

function compile(type: unknown): CommandPlan {
  if (isCommand(type))
    throw new ConfigurationError(`Give the class ${type.constructor.name}, and not an instance of it.`)
  if (!isCommandType(type)) {
    const name = typeof type === 'function' ? type.name : String(type)
    throw new ConfigurationError(`${name} is not a command. Declare one as class X extends Command({ … }) {}.`)
  }
  const fields = Object.entries(type.fields)
  const root = FieldPath.root(objectDefinition(() => type))
  const plan = {
    type,
    fields,
    root,
    preset: fields.filter(([name, field]) => isPreset(name, field)),
    checkboxes: fields.flatMap(([name, field]) => (field.scalar?.isCheckbox && isRequired(field) ? root.at(name) : [])),
  }
  plans.set(type, plan)
  remember(type.name, new WeakRef(type))
  return plan
}

/** An application may make a class for each request, so adding one must not depend on how many there are. */
function remember(name: string, type: WeakRef<DefinedCommand>): void {
  const named = typesByName.get(name) ?? new Set()
  typesByName.set(name, named.add(type))
  collected.register(type.deref()!, () => named.delete(type) && named.size === 0 && typesByName.delete(name))
}

/** A field named like `valueOf` is set too, so that it never reads as the inherited function. */
function isPreset(name: string, field: FieldDefinition): boolean {
  return field.createDefault !== undefined || name in Object.prototype
}

function isGiven(values: object, name: string): boolean {
  return !(name in Object.prototype) || Object.hasOwn(values, name)
}

/** Accessors, which a class field of the same name replaces with a plain value. */
function markFields(command: object, type: DefinedCommand): void {
  for (const name of Object.keys(type.fields)) {
    Object.defineProperty(command, name, { configurable: true, get: () => undefined, set() {} })
  }
}

/** TypeScript lets an object literal stand for a nested command; it becomes a real one. */
function adopt(value: unknown, field: FieldDefinition): unknown {
  if (typeof value !== 'object' || value === null) return value
  const { union } = field
  const { command, item } = field.narrowed(value)
  if (union && command) return Object.assign(adopt(value, field.narrowed(value))!, { [union.tag]: union.nameOf(value) })
  if (command) return isCommand(value) ? value : new (command())(value)
  if (!item || item.scalar || !(value instanceof Map || value instanceof Set || Array.isArray(value))) return value
  const given: unknown[] = [...value.values()]
  const adopted = given.map((element) => adopt(element, item))
  if (adopted.every((element, index) => element === given[index])) return value
  if (value instanceof Map) return new Map([...value.keys()].map((key, index) => [key, adopted[index]]))
  return value instanceof Set ? new Set(adopted) : adopted
}
