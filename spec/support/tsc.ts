import { spawnSync } from 'node:child_process'
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join, resolve } from 'node:path'
import { fileURLToPath } from 'node:url'

const ROOT = fileURLToPath(new URL('../..', import.meta.url))

/**
 * Runs tsc on `files` (URLs, or paths from the project's root) with the project's options and any others. Returns what
 * it complains of, so `assert.equal(tsc([file]), '')` shows the errors. A `@ts-expect-error` that finds none is one.
 */
export function tsc(files: readonly (string | URL)[], compilerOptions: object = {}): string {
  const folder = mkdtempSync(join(tmpdir(), 'tsc-'))
  try {
    const config = {
      extends: join(ROOT, 'tsconfig.json'),
      compilerOptions: { typeRoots: [join(ROOT, 'node_modules/@types')], rootDir: ROOT, ...compilerOptions },
      files: files.map((file) => (file instanceof URL ? fileURLToPath(file) : resolve(ROOT, file))),
      include: [],
    }
    writeFileSync(join(folder, 'tsconfig.json'), JSON.stringify(config))
    const command = [join(ROOT, 'node_modules/typescript/bin/tsc'), '--project', folder, '--pretty', 'false']
    const { status, stdout, stderr, error } = spawnSync(process.execPath, command, { cwd: ROOT, encoding: 'utf8' })
    if (error) throw error
    return status === 0 ? '' : stdout + stderr || `tsc ended with status ${status}.`
  } finally {
    rmSync(folder, { recursive: true, force: true })
  }
}

/** `true` only if the types are the same, not merely assignable: `true satisfies Same<typeof id, number>`. */
export type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false
