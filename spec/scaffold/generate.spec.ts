import assert from 'node:assert/strict'
import { execFileSync } from 'node:child_process'
import { chmodSync, lstatSync, mkdirSync, renameSync, rmSync, statSync, symlinkSync } from 'node:fs'
import { join } from 'node:path'
import { describe, test, type TestContext } from 'node:test'
import { format } from 'prettier'
import { generate } from '../../lib/tools/scaffold/generate.js'
import { FIELD_TYPES } from '../../lib/tools/scaffold/resource/field-types.js'
import { EXAMPLE, migrationFile, resourceFiles } from '../../lib/tools/scaffold/resource/resource-files.js'
import { AWKWARD, filesIn, PLANT, project, scratch, snapshot } from './projects.js'

type Project = Awaited<ReturnType<typeof project>>

async function assertRefused({ folder, resource }: Project, words: string, message: RegExp, replace = false) {
  const before = snapshot(folder)
  await assert.rejects(resource(words, replace), { name: 'ConfigurationError', message }, words)
  assert.deepEqual(snapshot(folder), before)
}

test('all that is written is formatted as Prettier would', async (t) => {
  const { folder, read, resource } = await project(t)
  for (const words of [PLANT, ...AWKWARD]) await resource(words)
  const options = JSON.parse(read('package.json')).prettier
  for (const filepath of [...snapshot(folder).keys()].filter((path) => /\.(?:ts|css|json|md)$/.test(path))) {
    assert.equal(read(filepath), await format(read(filepath), { ...options, filepath }))
  }
})

test('the example resource is what the generator writes for its fields', () => {
  const required = { isOptional: false, isNullable: false }
  const target = { names: EXAMPLE, label: 'name', hasExample: true }
  const fields = [
    { name: 'name', type: FIELD_TYPES.string, ...required },
    { name: 'isClean', type: FIELD_TYPES.boolean, ...required },
    { name: 'parent', target, isOptional: true, isNullable: true },
  ]
  const resource = { names: EXAMPLE, fields, label: 'name', isPlaceholder: true }
  const files = resourceFiles(resource).set('migrations/0001-create-tea-cups.sql', migrationFile(resource))
  for (const [path, text] of files) {
    const example = filesIn('lib/tools/templates/site').read(path)
    assert.equal(text, example.replace(/^.* #(?:end)?region\b.*\n/gm, ''))
  }
})

test('a resource may have the names of the example, and no other project holds them', async (t) => {
  const { folder, read, resource } = await project(t)
  await resource(PLANT)
  assert.doesNotMatch([...snapshot(folder)].join(), /tea.?(?:cup|room)|#(?:end)?region/i)
  await resource('Saucer teaCup:reference')
  assert.match(read('resources/saucers/saucer.ts'), /teaCup: referenceTo\('tea_cups', 'name'\)/)
})

test('a project of format 2 takes a resource, and is told that its database.ts must be replaced', async (t) => {
  const folder = scratch(t)
  execFileSync('tar', ['-xzf', 'spec/scaffold/fixtures/format-2/garden.tar.gz', '-C', folder])
  const { notes } = await generate({ folder, operands: ['resource', 'Pot', 'plant:reference'], log: () => undefined })
  assert.match(notes.join(), /^This project's database\.ts can lose rows.*upgrading\.md/)
})

describe('names', () => {
  test('the URL is the plural, in words with hyphens', async (t) => {
    const { resource } = await project(t)
    const pairs = `GardenBed:garden-beds seed_box:seed-boxes APIKey:api-keys category:categories Day:days Person:people
      SalesPerson:sales-people Status:statuses Address:addresses Analysis:analyses Shelf:shelves Knife:knives Human:humans
      Woman:women Tomato:tomatoes Photo:photos Sheep:sheep News:news Canvas:canvases Quiz:quizzes Octopus/Octopi:octopi`
    for (const [name, plural] of pairs.split(/\s+/).map((pair) => pair.split(':'))) {
      assert.equal((await resource(`${name} name`)).url, `/${plural}`)
    }
  })

  test('a bad name or type is refused with the choices', async (t) => {
    const garden = await project(t)
    for (const [words, message] of [
      ['Plant name:strng', /Did you mean "string"\? Choose from string, text, .*, reference\./],
      ['Plant height:float', /Did you mean "number"/],
      ['Plant secret:password', /by hand.*Choose from/],
      ['Plant name:', /no type ""/],
      ['Plant name:string:unique', /takes no "unique"/],
      ['Plant state:enum', /two or more values/],
      ["Plant state:enum:it's,so", /two or more values/],
      ['Plant ID:integer', /has an id already/],
      ['Plant constructor', /Rename the field/],
      ['Plant __proto__', /starts with a letter/],
      ['Plant a.b', /starts with a letter/],
      ['Plant name Name:text', /two fields named "Name"/],
      ['Plant bed:reference:../Bed', /cannot name a resource/],
      ['Plant tags:reference', /looks like a plural/],
      ['Plant', /at least one field/],
      ['name:string', /needs a name/],
      ['Categories name', /as in Category\./],
      ['People name', /as in Person\./],
      ['../Plant name', /cannot name a resource/],
      ['3d name', /cannot name a resource/],
      ['SqliteThing name', /SQLite keeps/],
    ] as const) {
      await assertRefused(garden, words, message)
    }
    const operands = ['model', 'Plant', 'name']
    await assert.rejects(generate({ folder: garden.folder, operands, log: assert.fail }), /a resource can/)
  })

  test('":optional" stands for the question mark, which some shells take for a pattern', async (t) => {
    const [one, other] = [await project(t), await project(t)]
    await one.resource('Plant notes:text? owner:reference:Person? nickname?')
    await other.resource('Plant notes:text:optional owner:reference:Person:optional nickname:optional')
    assert.deepEqual(snapshot(one.folder), snapshot(other.folder))
    assert.match(one.read('migrations/0002-create-plants.sql'), /"notes" TEXT,/)
  })
})

describe('references', () => {
  test('one to an existing resource takes the title of its page as the label, whatever its plural', async (t) => {
    const { resource, read } = await project(t)
    await resource('Octopus/Octopi notes:text code')
    const { notes } = await resource('Tank octopus_id:reference')
    assert.deepEqual(notes, [])
    assert.match(read('resources/tanks/tank.ts'), /octopus_id: referenceTo\('octopi', 'code'\),/)
  })

  test('one that the first record could not fill becomes optional', async (t) => {
    const { resource, read } = await project(t)
    assert.match((await resource('Category name parent:reference')).notes[0]!, /parent is optional/)
    await resource(PLANT)
    await resource('Seed plant:reference')
    assert.match((await resource('Bed first:reference:Seed category:reference', true)).notes[0]!, /first is optional/)
    assert.match(read('resources/beds/bed.ts'), /'seeds', 'id'\)\.optional\(\),\n.*'categories', 'name'\),/)
  })

  test('a placeholder is replaced only on request, and not if it was edited or its name would go', async (t) => {
    const garden = await project(t)
    await garden.resource(PLANT)
    await assertRefused(garden, 'Bed name width:number', /placeholder, and nothing was changed.*--replace-placeholder/)
    await assertRefused(garden, 'Bed name:integer', /Keep that field as name:string/, true)
    const page = garden.read('views/beds/show.njk')
    garden.write('views/beds/show.njk', `${page}<p>Mine</p>`)
    await assertRefused(garden, 'Bed name width:number', /Bed exists already, in/, true)
    garden.write('views/beds/show.njk', page)

    const { created, changed } = await garden.resource('Bed name', true)
    assert.deepEqual([created, changed], [[], ['resources/beds/bed.ts']])
    await assertRefused(garden, 'Bed name width:number', /Bed exists already, in/, true)
  })

  test('a table that was made by hand is not made again', async (t) => {
    const garden = await project(t)
    garden.write('migrations/20300101-users.sql', '-- CREATE TABLE beds\ncreate table users (id integer primary key)')
    await assertRefused(garden, 'User name', /20300101-users\.sql creates the table users/)
    await assertRefused(garden, 'Plant owner:reference:User', /add it by hand/)
    garden.write('migrations/20300102-drop.sql', 'DROP TABLE "users";')
    assert.equal((await garden.resource('User bed:reference')).created[0], 'migrations/20300103-create-beds.sql')
  })
})

describe('nothing is overwritten or left half written', () => {
  test('on a second run', async (t) => {
    const garden = await project(t)
    await garden.resource(PLANT)
    await assertRefused(garden, PLANT, /Plant exists already/)
    await assertRefused(garden, 'plant colour pot:reference', /Plant exists already/)
  })

  test('when a file is in the way', async (t) => {
    const garden = await project(t)
    garden.write('test/plants.test.ts', '// mine')
    await assertRefused(garden, PLANT, /test\/plants\.test\.ts exists already/)
  })

  test('when a file cannot be written after others were', async (t) => {
    const garden = await project(t)
    garden.write('views/plants', 'a file where the folder would be')
    await assertRefused(garden, PLANT, /Nothing was changed/)
  })

  test('outside a project', async (t) => {
    const folder = scratch(t)
    await assert.rejects(
      generate({ folder, operands: ['resource', 'Bed', 'name'], log: assert.fail }),
      /no dispatcher\.ts/,
    )
    assert.equal(snapshot(folder).size, 0)
  })
})

describe('a project that was edited', () => {
  const IMPORTS = `import { ID } from './records.js'\nimport { BedController } from './resources/beds/bed-controller.js'`
  const CALL = ".resource('/beds', new BedController(), { variables: { id: ID } })"
  const mapped = async (t: TestContext, source: string) => {
    const { write, read, resource } = await project(t)
    write('dispatcher.ts', source)
    await resource('Bed name')
    return read('dispatcher.ts')
  }

  // In each source, ① marks where the imports belong and ② where the call does.
  for (const [name, source, call] of [
    [
      'another name',
      "import x from 'x'①\nconst site = x() // the site②\n\n/** Ours. */\nexport default site\n",
      `\nsite${CALL}`,
    ],
    [
      'a chain',
      "import x from 'x' // why①\nexport default new x({ a: ')' })\n  .map('/', y(/[('`]/))②\n// .map(\n",
      `\n  ${CALL}`,
    ],
    ['a function', "import {\n  make,\n} from 'x'①\nexport default make()②", `\n  ${CALL}`],
    ['an export list', "import 'x'①\nconst d = x()②\nexport { other, d as default }\n", `\nd${CALL}`],
    [
      'comments and strings that look like code',
      "import x from 'x'①\n// export default old; BedController\nconst d = x(`\nimport y from 'y'`, import.meta.url)②\nexport default d\n",
      `\nd${CALL}`,
    ],
  ] as const) {
    test(`a dispatcher with ${name}`, async (t) => {
      const expected = source.replace('①', `\n${IMPORTS}`).replace('②', call)
      assert.equal(await mapped(t, source.replace(/[①②]/g, '')), expected)
    })
  }

  test('a dispatcher with double quotes, semicolons and tabs stays in that style', async (t) => {
    const style = { parser: 'typescript', printWidth: 100, useTabs: true }
    const result = await mapped(t, await format((await project(t)).read('dispatcher.ts'), style))
    assert.ok(result.includes(`dispatcher${CALL.replaceAll("'", '"')};\n`))
    assert.equal(result, await format(result, style))
  })

  test('a dispatcher with an ID of its own', async (t) => {
    const result = await mapped(t, "import { ID } from './mine.js'\nconst d = x(ID)\nexport default d\n")
    assert.match(result, /import \{ ID as RECORD_ID \} from '\.\/records\.js'[^]*\{ id: RECORD_ID \}/)
  })

  test('a dispatcher that has no place for the mapping, or has the URL already, is left alone', async (t) => {
    const garden = await project(t)
    garden.edit('dispatcher.ts', (text) => text.replace("resource('/'", "map('/beds/*'"))
    await assertRefused(garden, PLANT, /maps '\/beds\/\*' already/)
    garden.edit('dispatcher.ts', (text) => text.replace('export default dispatcher', 'export default await make()'))
    await assertRefused(garden, 'Pot name', /end the file with: export default dispatcher/)
  })

  test('with CRLF, a byte order mark and stray bytes, the result is the same but for those', async (t) => {
    const [plain, windows] = [await project(t), await project(t)]
    const start = '\xef\xbb\xbf/* caf\xe9 */'
    for (const path of ['dispatcher.ts', 'views/navigation.njk']) {
      windows.edit(path, (text) => Buffer.from(start + text.replaceAll('\n', '\r\n'), 'latin1'))
    }
    for (const words of [PLANT, 'Bed width:number']) {
      const { created, changed } = await plain.resource(words, true)
      await windows.resource(words, true)
      const [expected, actual] = [snapshot(plain.folder), snapshot(windows.folder)]
      for (const path of [...created, ...changed]) {
        const prefix = /dispatcher|navigation/.test(path) ? start : ''
        assert.equal(actual.get(path), prefix + expected.get(path)!.replaceAll('\n', '\r\n'))
      }
    }
  })

  test('a link and a mode are kept, a deleted navigation stays deleted, and any folder of the project will do', async (t) => {
    const { folder, read } = await project(t)
    mkdirSync(join(folder, 'real'))
    renameSync(join(folder, 'dispatcher.ts'), join(folder, 'real/dispatcher.ts'))
    symlinkSync('real/dispatcher.ts', join(folder, 'dispatcher.ts'))
    chmodSync(join(folder, 'real/dispatcher.ts'), 0o640)
    rmSync(join(folder, 'views/navigation.njk'))
    const operands = ['resource', 'Bed', 'name']
    const { changed } = await generate({ folder: join(folder, 'views'), operands, log: () => undefined })
    assert.deepEqual(changed, ['dispatcher.ts'])
    assert.ok(lstatSync(join(folder, 'dispatcher.ts')).isSymbolicLink())
    assert.equal(statSync(join(folder, 'dispatcher.ts')).mode & 0o777, 0o640)
    assert.match(read('real/dispatcher.ts'), /BedController/)
  })
})
