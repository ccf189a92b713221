import { importOf, lines } from './code-layout.js'
import type { Example } from './field-types.js'
import type { Names } from './names.js'
import { referencesOf, type ReferenceField, type Resource } from './resource.js'
import { withArticle } from './words.js'

/** test/plant-example.ts. The tests of the resources that refer to this one use it too. */
export function exampleFile(resource: Resource): string {
  const { name, noun } = resource.names
  const needed = referencesOf(resource).filter(({ isOptional }) => !isOptional)
  const values = resource.fields.map((field) => {
    const value = field.type ? literal(field.type.examples[0]) : field.isOptional ? 'null' : added(field.target.names)
    return `    ${field.name}: ${value},`
  })
  const imports = needed.length > 0 ? `${lines("import { add } from './client.js'", examplesFor(needed))}\n\n` : ''
  return `${imports}/** The values of a valid ${noun}.${needed.length > 0 ? ' The records that it refers to are added first.' : ''} */
export async function example${name}() {
  return {
${lines(values)}
  }
}
`
}

/** test/plants.test.ts */
export function testFile(resource: Resource): string {
  const { names, fields } = resource
  const { name, key, listKey, noun, nouns, file, folder } = names
  const [a, url, example] = [withArticle(noun), `/${folder}`, `await example${name}()`]
  const references = referencesOf(resource)
  const others = references.filter(({ target }) => target.names.name !== name)
  const linked = references.filter(({ isOptional }) => !isOptional)
  const links = linked.map((one) => `, ${one.name}: { id: values.${one.name}, label: saved.${one.name}?.label }`)
  const [first] = fields.toSorted((x, y) => Number(!x.type) - Number(!y.type))
  const change = first!.type ? literal(first!.type.examples[1]) : added(first!.target.names)
  const bad = fields.map((field) => `    ${field.name}: ${field.type ? literal(field.type.examples[2]) : '999_999'},`)

  return `import assert from 'node:assert/strict'
import { test } from 'node:test'
import { PAGE_SIZE } from '../records.js'
import type { One${name}, ${name}Page } from '../resources/${folder}/${file}.js'
import { add, AS_BROWSER, AS_PROGRAM, asForm, client } from './client.js'
${lines(examplesFor(others.filter((one) => one.isOptional || one === first)), importOf(`./${file}-example.js`, `example${name}`))}

async function read(id: number) {
  const { json } = await client.get(\`${url}/\${id}\`, AS_PROGRAM)
  return (json as One${name}).${key}
}

async function list(page = 1) {
  const { json } = await client.get(\`${url}?page=\${page}\`, AS_PROGRAM)
  return (json as ${name}Page).${listKey}
}

test('a program adds ${a} and reads it back', async () => {
  const values = ${example}
  const id = await add('${url}', values)
  const saved = await read(id)
  assert.deepEqual(saved, { id, ...values${links.join('')} })
})

test('a browser adds ${a}, and is redirected to its page', async () => {
  const blank = await client.get('${url}/new', AS_BROWSER)
  assert.match(blank.text, /<h1>New ${noun}<\\/h1>/)

  const form = asForm(${example})
  const { redirect } = await client.post('${url}', { form, ...AS_BROWSER })
  const page = await client.get(redirect!, AS_BROWSER)
  assert.equal(page.view, '${folder}/show')
  assert.match(page.text, /The ${noun} was added/)
})

test('bad values are refused, each with an error, and nothing changes', async () => {
  const id = await add('${url}', ${example})
  const before = await read(id)
  const bad = {
${lines(bad)}
  }

  const problem = await client.request('PATCH', \`${url}/\${id}\`, { json: bad, ...AS_PROGRAM })
  assert.equal(problem.status, 422)
  assert.deepEqual(new Set(problem.errors.map(({ field }) => field)), new Set(Object.keys(bad)))

  const page = await client.post(\`${url}/\${id}\`, { form: asForm(bad), ...AS_BROWSER })
  assert.deepEqual([page.status, page.view], [422, '${folder}/edit'])
  assert.deepEqual(await read(id), before)
})

test('a PATCH changes only what it sends', async () => {
  const id = await add('${url}', ${example})
  const before = await read(id)
  const json = { ${first!.name}: ${change} }
  await client.request('PATCH', \`${url}/\${id}\`, { json, ...AS_PROGRAM })
${
  first!.type
    ? '  assert.deepEqual(await read(id), { ...before, ...json })'
    : `  const after = await read(id)
  assert.deepEqual(after, { ...before, ${first!.name}: { ...after.${first!.name}, id: json.${first!.name} } })`
}
})

test('a program can PUT back what it has read', async () => {
  const id = await add('${url}', ${example})
  const json = await read(id)
  const { status } = await client.request('PUT', \`${url}/\${id}\`, { json, ...AS_PROGRAM })
  assert.deepEqual([status, await read(id)], [200, json])
})

test('the list has the newest ${nouns} first, a page at a time', async () => {
  const ids = []
  while (ids.length <= PAGE_SIZE) {
    ids.unshift(await add('${url}', ${example}))
  }
  const listed = [...(await list(1)), ...(await list(2))].map(({ id }) => id)
  assert.deepEqual(listed.slice(0, ids.length), ids)

  const page = await client.get('${url}', AS_BROWSER)
  assert.ok(page.text.includes(\`href="${url}/\${ids[0]}"\`))
  assert.ok(!page.text.includes(\`href="${url}/\${ids[PAGE_SIZE]}"\`))
  assert.ok(page.text.includes('href="${url}?page=2"'))
})

test('${a} that was deleted is gone', async () => {
  const id = await add('${url}', ${example})
  const deleted = await client.request('DELETE', \`${url}/\${id}\`, AS_PROGRAM)
  const after = await client.get(\`${url}/\${id}\`, AS_PROGRAM)
  assert.deepEqual([deleted.status, after.status], [204, 404])
})
${references.map((reference) => inUseTest(names, reference)).join('')}`
}

function inUseTest({ name, noun, folder }: Names, reference: ReferenceField): string {
  const { names: target } = reference.target
  const values = reference.isOptional
    ? `{ ...(await example${name}()), ${reference.name}: ${added(target)} }`
    : `await example${name}()`
  return `
test('the ${reference.name} of ${withArticle(noun)} cannot be deleted', async () => {
  const values = ${values}
  const id = await add('/${folder}', values)
  const refused = await client.request('DELETE', \`/${target.folder}/\${values.${reference.name}}\`, AS_PROGRAM)
  assert.equal(refused.status, 409)
  assert.equal((await read(id)).${reference.name}?.id, values.${reference.name})
})
`
}

function added({ name, folder }: Names): string {
  return `await add('/${folder}', await example${name}())`
}

function examplesFor(references: readonly ReferenceField[]): string[] {
  return [
    ...new Set(
      references.map(({ target: { names } }) => importOf(`./${names.file}-example.js`, `example${names.name}`)),
    ),
  ]
}

function literal(example: Example | { readonly code: string }): string {
  if (typeof example === 'object') return example.code
  return typeof example === 'string' ? `'${example}'` : String(example)
}
