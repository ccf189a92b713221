import type { Writing } from './arguments.js'

/** Runs a command that writes files. Each is loaded only when it is asked for. The result is for `--json`. */
export async function writeProject(
  { command, operands, flags }: Writing,
  log: (line: string) => void,
): Promise<unknown> {
  switch (command) {
    case 'new': {
      const { newProject } = await import('../scaffold/new-project.js')
      return newProject({ folder: operands[0]!, package: flags.package, log })
    }
    case 'migrate': {
      const { migrate } = await import('../migrate/migrate.js')
      return migrate({ source: operands[0]!, out: flags.out!, package: flags.package, log })
    }
    case 'generate': {
      const { generate } = await import('../scaffold/generate.js')
      return generate({ folder: process.cwd(), operands, replacePlaceholder: flags['replace-placeholder'], log })
    }
  }
}
