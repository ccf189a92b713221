import { basename, resolve } from 'node:path'
import type { Content, Files } from './skeleton-folder.js'
import { ownManifest, packageSource } from './skeleton-package.js'
import { fromTemplate, type Region } from './template.js'

export { requireEmpty, writeFolder, type Content, type Files } from './skeleton-folder.js'

/** What a command adds to the skeleton. An entry replaces the skeleton's own of the same name. */
export interface SkeletonOptions {
  /** Where the project will be written. It gives the project its name. */
  readonly folder: string
  /** Where koa-multiaction comes from, as npm spells it. Default: a copy of the running package, in `vendor`. */
  readonly package?: string | undefined
  readonly dependencies?: Readonly<Record<string, string>>
  readonly devDependencies?: Readonly<Record<string, string>>
  readonly scripts?: Readonly<Record<string, string>>
  /** More entries for package.json, such as `engines`. */
  readonly manifest?: Readonly<Record<string, unknown>>
  /** More lines for .gitignore. */
  readonly ignored?: readonly string[]
  /** Folders whose TypeScript files, if they have any, are not the project's own. */
  readonly excluded?: readonly string[]
  /** The regions of server.ts: imports, statements before the server starts, and middleware behind the dispatcher. */
  readonly server: Readonly<Record<'imports' | 'set-up' | 'middleware', Region>>
  /** The project's own files. The server expects a `dispatcher.ts`, whose default export is the dispatcher. */
  readonly files?: Iterable<readonly [path: string, content: Content]>
}

/** The files of a project that installs, compiles in strict mode and serves its dispatcher on `PORT`. */
export function skeleton(options: SkeletonOptions): Files {
  const source = packageSource(options.package)
  return new Map<string, Content>([
    ['package.json', json(manifest(options, source.spec))],
    ['tsconfig.json', json(tsconfig(options))],
    ['.gitignore', `${['node_modules/', 'dist/', ...(options.ignored ?? [])].join('\n')}\n`],
    ['pnpm-workspace.yaml', fromTemplate('site/pnpm-workspace.yaml')],
    ['server.ts', fromTemplate('site/server.ts', { regions: options.server })],
    ...source.files,
    ...(options.files ?? []),
  ])
}

/** The name that npm accepts for a project in this folder: `My Shop` gives `my-shop`. */
export function projectName(folder: string): string {
  const words = basename(resolve(folder))
    .normalize('NFKD')
    .replace(/\p{M}/gu, '')
    .toLowerCase()
    .match(/[a-z\d]+/g)
  const name = words?.join('-').slice(0, 100) ?? 'application'
  return name === 'koa-multiaction' ? `${name}-application` : name
}

/** These packages, in the versions that we are tested with. */
export function tested(...names: string[]): Record<string, string> {
  const own = ownManifest().devDependencies
  return Object.fromEntries(names.map((name) => [name, own[name] ?? 'latest']))
}

function manifest(options: SkeletonOptions, spec: string): object {
  return {
    name: projectName(options.folder),
    version: '0.1.0',
    private: true,
    type: 'module',
    scripts: {
      start: 'node --import tsx server.ts',
      dev: 'tsx watch --clear-screen=false server.ts',
      build: 'tsc',
      typecheck: 'tsc --noEmit',
      check: 'koa-multiaction check dispatcher.ts',
      routes: 'koa-multiaction routes dispatcher.ts',
      ...options.scripts,
    },
    ...options.manifest,
    dependencies: sorted({ ...tested('koa', 'tsx'), 'koa-multiaction': spec, ...options.dependencies }),
    devDependencies: sorted({ ...tested('@types/koa', '@types/node', 'typescript'), ...options.devDependencies }),
  }
}

function tsconfig({ excluded = [] }: SkeletonOptions): object {
  return {
    compilerOptions: {
      target: 'es2023',
      lib: ['es2023', 'esnext.decorators'],
      module: 'nodenext',
      types: ['node'],
      strict: true,
      noImplicitOverride: true,
      verbatimModuleSyntax: true,
      skipLibCheck: true,
      sourceMap: true,
      rootDir: '.',
      outDir: 'dist',
    },
    exclude: ['node_modules', 'dist', ...excluded],
  }
}

function sorted(entries: Readonly<Record<string, string>>): object {
  return Object.fromEntries(Object.entries(entries).sort(([a], [b]) => (a < b ? -1 : 1)))
}

/** A short list stands on one line, as Prettier would put it. */
function json(value: object): string {
  const text = JSON.stringify(value, null, 2)
  return `${text.replace(/\[\n\s*([^\]{]{1,120}?)\n\s*\]/g, (_, items: string) => `[${items.replace(/\n\s*/g, ' ')}]`)}\n`
}
