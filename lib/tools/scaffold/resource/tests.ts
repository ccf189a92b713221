import type { Filling, Regions } from '../template.js'
import type { Example } from './field-types.js'
import type { Names } from './names.js'
import { referencesOf, type ReferenceField, type Resource } from './resource.js'

/** For test/plant-example.ts. The tests of the resources that refer to this one use it too. */
export function exampleRegions(resource: Resource): Regions {
  const needed = referencesOf(resource).filter(({ isOptional }) => !isOptional)
  return {
    heading: needed.length === 0 || [
      "import { add } from './client.js'",
      ...examplesFor(needed),
      '',
      `/** The values of a valid ${resource.names.noun}. The records that it refers to are added first. */`,
    ],
    values: resource.fields.map(({ name, type, target, isOptional }) => {
      return `${name}: ${type ? literal(type.examples[0]) : isOptional ? 'null' : added(target.names)},`
    }),
  }
}

/** For test/plants.test.ts. */
export function testRegions(resource: Resource): Regions {
  const { names, fields } = resource
  const references = referencesOf(resource)
  const others = references.filter(({ target }) => target.names.name !== names.name)
  const linked = references.filter(({ isOptional }) => !isOptional)
  const links = linked.map(({ name }) => `, ${name}: { id: values.${name}, label: saved.${name}?.label }`)
  const first = fields.find(({ type }) => type) ?? fields[0]!
  return {
    imports: examplesFor(others.filter((one) => one.isOptional || one === first)),
    saved: `assert.deepEqual(saved, { id, ...values${links.join('')} })`,
    bad: fields.map(({ name, type }) => `${name}: ${type ? literal(type.examples[2]) : '999_999'},`),
    change: `const json = { ${first.name}: ${first.type ? literal(first.type.examples[1]) : added(first.target.names)} }`,
    changed: !first.target || [
      'const after = await read(id)',
      `assert.deepEqual(after, { ...before, ${first.name}: { ...after.${first.name}, id: json.${first.name} } })`,
    ],
    references: { each: references.map((reference) => inUseTest(names, reference)) },
  }
}

function inUseTest(names: Names, { name, isOptional, target }: ReferenceField): Filling {
  const example = `await example${names.name}()`
  const url = `\`/${target.names.folder}/\${values.${name}}\``
  return {
    words: { parent: name },
    regions: {
      referring: `const values = ${isOptional ? `{ ...(${example}), ${name}: ${added(target.names)} }` : example}`,
      delete: `const refused = await client.request('DELETE', ${url}, AS_PROGRAM)`,
    },
  }
}

function added({ name, folder }: Names): string {
  return `await add('/${folder}', await example${name}())`
}

function examplesFor(references: readonly ReferenceField[]): string[] {
  const imports = references.map(
    ({ target: { names } }) => `import { example${names.name} } from './${names.file}-example.js'`,
  )
  return [...new Set(imports)]
}

function literal(example: Example | { readonly code: string }): string {
  if (typeof example === 'object') return example.code
  return typeof example === 'string' ? `'${example}'` : String(example)
}
