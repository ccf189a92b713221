#!/usr/bin/env node
import { run } from './run.js'

// Standard output is for the answer alone, so whatever the application prints goes to standard error.
const writeAnswer = process.stdout.write.bind(process.stdout)
process.stdout.write = process.stderr.write.bind(process.stderr)
// A reader such as `head` may stop listening.
process.stdout.on('error', () => undefined)
process.setSourceMapsEnabled(true)

let isDone = false
process.on('exit', () => {
  if (isDone) return
  process.stderr.write('koa-multiaction: the module ended the process, or waited for something that never came.\n')
  process.exitCode = 2
})

const { code, stdout = '', stderr = '' } = await run(process.argv.slice(2), writeAnswer)
await new Promise((resolve) => writeAnswer(stdout, resolve))
await new Promise((resolve) => process.stderr.write(stderr, resolve))
isDone = true
// The module may hold a timer or a connection.
process.exit(code)
