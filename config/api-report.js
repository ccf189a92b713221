// Holds the built package's public surface against the checked-in reports, or with --update rewrites them. It also fails
// if a public signature names a type that the package does not export.
import { mkdtempSync, readFileSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { Extractor, ExtractorConfig } from '@microsoft/api-extractor'

const ENTRIES = { 'koa-multiaction': 'dist/index.d.ts', 'koa-multiaction-testing': 'dist/testing/index.d.ts' }

const root = fileURLToPath(new URL('..', import.meta.url))
const localBuild = process.argv.includes('--update')
const reportTempFolder = mkdtempSync(join(tmpdir(), 'api-report-'))
const silent = { logLevel: 'none', addToApiReportFile: false }

for (const [reportFileName, entry] of Object.entries(ENTRIES)) {
  const compilerOptions = { target: 'es2023', module: 'nodenext', strict: true, skipLibCheck: true, types: ['node'] }
  const configObject = {
    projectFolder: root,
    mainEntryPointFilePath: join(root, entry),
    newlineKind: 'lf',
    compiler: { overrideTsconfig: { compilerOptions, files: [entry] } },
    // The report of `testing` repeats the types that it takes from the main entry.
    apiReport: {
      enabled: true,
      reportFileName,
      reportFolder: join(root, 'config'),
      reportTempFolder,
      includeForgottenExports: true,
    },
    messages: { extractorMessageReporting: { default: silent }, tsdocMessageReporting: { default: silent } },
  }
  const config = ExtractorConfig.prepare({ configObject, packageJsonFullPath: join(root, 'package.json') })
  const { succeeded, apiReportChanged } = Extractor.invoke(config, {
    localBuild,
    printApiReportDiff: !localBuild,
    messageCallback(message) {
      message.handled = message.logLevel === 'info' || message.messageId === 'console-api-report-not-copied'
    },
  })
  if (apiReportChanged && !localBuild) {
    console.error(`The public surface differs from config/${reportFileName}.api.md. If that is meant, run: npm run api`)
  }
  if (!succeeded || (apiReportChanged && !localBuild)) process.exitCode = 1
}

const reports = Object.keys(ENTRIES).map((name) => readFileSync(join(reportTempFolder, `${name}.api.md`), 'utf8'))
const declared = [
  ...reports.join('').matchAll(/^(export )?(?:abstract )?(?:class|interface|type|function|const) (\w+)/gm),
]
const exported = new Set(declared.filter(([, isExported]) => isExported).map(([, , name]) => name))
const missing = new Set(declared.map(([, , name]) => name).filter((name) => !exported.has(name)))
if (missing.size > 0) {
  console.error(`A public signature names these types, so export them: ${[...missing].join(', ')}`)
  process.exitCode = 1
}
rmSync(reportTempFolder, { recursive: true })
