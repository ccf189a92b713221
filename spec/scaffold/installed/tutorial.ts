import assert from 'node:assert/strict'
import { join } from 'node:path'
import { codeBlocks } from '../../support/markdown.js'
import { filesIn } from '../projects.js'
import { ROOT, run } from './installation.js'

/** The blocks of docs/tutorial.md. */
export const BLOCKS = codeBlocks(join(ROOT, 'docs/tutorial.md'))

/** Does what a reader does with a block that is a command, a file, a change or an excerpt. */
export async function follow(folder: string, { language, label, code }: (typeof BLOCKS)[number]) {
  const { read, write, edit } = filesIn(folder)
  const unindented = (text: string) => text.replace(/^ +/gm, '')
  if (language === 'sh') await run(folder, code)
  else if (language === 'diff') edit(label, (text) => code.split(/^@@\n/m).reduce(patched, text))
  else if (label.startsWith('excerpt ')) assert.ok(unindented(read(label.slice(8))).includes(unindented(code)), code)
  else write(label, code)
}

function patched(text: string, hunk: string) {
  const without = (sign: RegExp) => hunk.replace(sign, '').replace(/^./gm, '')
  const parts = text.split(without(/^\+.*\n/gm))
  assert.equal(parts.length, 2, `This change must fit in exactly one place:\n${hunk}`)
  return parts.join(without(/^-.*\n/gm))
}

/** The commands of the `console` blocks, each with what it prints. */
export function transcript() {
  const text = BLOCKS.flatMap(({ language, code }) => (language === 'console' ? code : [])).join('')
  return [...text.matchAll(/^\$ (.*)\n([^$\n].*)?/gm)].map(([, command, printed = '']) => ({
    command: command!,
    printed,
  }))
}
