import assert from 'node:assert/strict'
import { readFileSync } from 'node:fs'
import { describe, test } from 'node:test'
import * as library from 'koa-multiaction'
import { OPTION_NAMES } from '../../../lib/actions/definition.js'
import { SPRING_CLASSES, uncalledHooks } from '../../../lib/controllers/spring/spring-members.js'

const read = (path: string) => readFileSync(new URL(`../../../${path}`, import.meta.url), 'utf8')

/** The methods that Spring 3.2.2 declares. The portlet form controller has those of its portlet ancestors too. */
const SPRING: Record<string, { overridable: string; final: string }> = JSON.parse(
  read('spec/conformance/spring-members.json'),
)

/** A class and its ancestors, the nearest first. */
function lineOf(name: string | undefined): (typeof SPRING_CLASSES)[string][] {
  return name === undefined ? [] : [SPRING_CLASSES[name]!, ...lineOf(SPRING_CLASSES[name]!.parent)]
}

const accessorsOf = (property: string) =>
  ['set', 'get', 'is'].map((verb) => verb + property[0]!.toUpperCase() + property.slice(1))

const binder = new library.DataBinder(new (library.Command({}))())
const INSTANCES: Record<string, object> = {
  DataBinder: binder,
  BindingResult: binder.result,
  ModelAndView: new library.ModelAndView('view'),
}

/** Abstract methods leave no trace at run time. */
const ABSTRACT: Record<string, string[]> = {
  CommandController: ['handle'],
  AbstractFormController: ['showForm', 'processFormSubmission'],
  WizardFormController: ['processFinish'],
}

/** The members and the options of one of our classes. */
function ours(className: string) {
  const type = Reflect.get(library, className) as { prototype: object; [OPTION_NAMES]?: string[] }
  const isMember = (name: string) =>
    name in (INSTANCES[className] ?? type.prototype) || ABSTRACT[className]?.includes(name)
  return { isMember, has: (name: string) => isMember(name) || type[OPTION_NAMES]?.includes(name) }
}

test('the table has the same classes as the list from Spring', () => {
  assert.deepEqual(Object.keys(SPRING_CLASSES).sort(), Object.keys(SPRING).sort())
})

for (const [className, { here, same, properties, changes }] of Object.entries(SPRING_CLASSES)) {
  describe(className, () => {
    const line = lineOf(className)

    test('has every method of Spring in the table', () => {
      const listed = line.flatMap((one) => [
        ...one.same,
        ...one.properties.flatMap(accessorsOf),
        ...one.changes.flatMap(({ names }) => names),
      ])
      const declared = `${SPRING[className]!.overridable} ${SPRING[className]!.final}`.split(' ').filter(Boolean)
      assert.deepEqual(
        declared.filter((name) => !listed.includes(name)),
        [],
      )
    })

    test(`is as the table says in ${here}, with what it inherits`, () => {
      const { isMember, has } = ours(here)
      const changed = line.flatMap((one) => one.changes.flatMap(({ names }) => names))
      const kept = [...same, ...line.flatMap((one) => one.same).filter((name) => !changed.includes(name))]
      const named = [...line.flatMap((one) => one.properties), ...changes.flatMap((change) => change.replacements)]
      assert.deepEqual([...kept.filter((name) => !isMember(name)), ...named.filter((name) => !has(name))], [])
      // These two are here in another role: a reader that cannot be overridden, and a property.
      const gone = changes
        .flatMap(({ names }) => names)
        .filter((name) => !['getCommandName', 'hasErrors'].includes(name))
      assert.deepEqual(
        gone.filter((name) => isMember(name) && !(name in Object.prototype)),
        [],
      )
    })

    if (here.endsWith('Controller')) {
      test('warns of every method that Spring lets a subclass override, unless it is here', () => {
        const accessors = line.flatMap((one) => one.properties).flatMap(accessorsOf)
        const others = SPRING[className]!.overridable.split(' ').filter((name) => name && !accessors.includes(name))
        assert.deepEqual(
          others.filter((name) => !ours(here).isMember(name) && !uncalledHooks(className).has(name)),
          [],
        )
      })
    }

    test('is in the manual as it is in the table', () => {
      const section = (page: string, heading: string) =>
        read(`docs/${page}.md`)
          .split(/^#+ /m)
          .find((text) => text.startsWith(`${heading}\n`)) ?? ''
      const rowsOf = (text: string) =>
        text
          .split('\n')
          .filter((row) => row.startsWith('| `'))
          .map((row) =>
            row
              .split('|')
              .slice(1, -1)
              .map((cell) => cell.trim()),
          )
      const code = (names: readonly string[]) => names.map((name) => `\`${name}\``).join(', ')

      const inGuide = rowsOf(section('coming-from-spring', 'Rename or remove hooks'))
      assert.deepEqual(
        inGuide.filter(([owner]) => owner === code([className])).map((row) => row.slice(1)),
        changes.filter(({ isHook }) => isHook).map(({ names, advice }) => [code(names), advice]),
      )
      const reference = section('reference/coming-from-spring', className)
      assert.deepEqual(
        rowsOf(reference),
        changes.filter(({ isHook }) => !isHook).map(({ names, advice }) => [code(names), advice]),
      )
      for (const names of [same, properties]) assert.ok(reference.replace(/\s+/g, ' ').includes(code(names)))
    })
  })
}
