import { mkdtempSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import type { TestContext } from 'node:test'
import { generate } from '../../lib/tools/scaffold/generate.js'
import { newProject } from '../../lib/tools/scaffold/new-project.js'

export const PLANT = 'Plant name:string height:integer sown:day notes:text? bed:reference'

const TYPES = 'string text email url integer number decimal bigint boolean day time dateTime month week'.split(' ')

/** Resources with every type, and with the names that are most likely to break the code written for them. */
export const AWKWARD = [
  `Specimen ${TYPES.map((type) => `${type}:${type}`).join(' ')} state:enum:open,closed plant:reference`,
  `Sketch ${TYPES.map((type) => `${type}:${type}?`).join(' ')} state:enum:open,closed? specimen:reference?`,
  'Category name parent:reference',
  'Class order:integer select default:boolean none:day? null:text? class:reference? length:integer',
  'Command action method url:url locale form record:reference',
  'Page title page:integer pages:integer command:reference commandLabel',
  'Message message:text sender:reference:Person recipient:reference:Person?',
  'Sheep sheep:reference?',
  'url request:reference',
  'Date on:dateTime',
  'Call value record:boolean command',
  'seasonal_watering_schedule first_run:dateTime? responsible-head-gardener:reference:Person',
  'Octopus/Octopi arms:enum:one,two,three,four,five,six,seven,eight,more-than-eight,fewer-than-one,nobody-has-counted-them',
]

/** A folder that is removed when the test ends. */
export function scratch(t: Pick<TestContext, 'after'>) {
  const folder = mkdtempSync(join(tmpdir(), 'scaffold-'))
  t.after(() => rmSync(folder, { recursive: true, force: true }))
  return folder
}

/** The files in a folder, byte for byte. */
export function snapshot(folder: string) {
  const paths = readdirSync(folder, { recursive: true, encoding: 'utf8' }).sort()
  const read = (path: string) => (statSync(path).isFile() ? readFileSync(path, 'latin1') : undefined)
  return new Map(paths.map((path) => [path, read(join(folder, path))]))
}

/** The files of one project. */
export function filesIn(folder: string) {
  const read = (path: string) => readFileSync(join(folder, path), 'utf8')
  const write = (path: string, content: string | Buffer) => writeFileSync(join(folder, path), content)
  const edit = (path: string, change: (text: string) => string | Buffer) => write(path, change(read(path)))
  return { folder, read, write, edit }
}

/** A new project whose packages are not installed. */
export async function project(t: TestContext) {
  const folder = join(scratch(t), 'garden')
  const log = () => undefined
  await newProject({ folder, package: '^1.0.0', log })
  const resource = (words: string, replacePlaceholder = false) =>
    generate({ folder, operands: ['resource', ...words.split(' ')], replacePlaceholder, log })
  return { ...filesIn(folder), resource }
}
