import type { Files } from '../../scaffold/skeleton.js'
import type { JavaSources } from '../java/java-sources.js'
import { placeText, type Place, type Report, type Topic } from '../report.js'
import type { WebApp } from '../source/web-app.js'
import { commented, Exports, TypeScriptFile } from './typescript-file.js'

/** The project that is being written, and what every part of the migration reads to write it. */
export class Project {
  readonly files: Files = new Map()
  readonly exports: Exports = new Exports()
  readonly dispatcher: TypeScriptFile = new TypeScriptFile('dispatcher.ts')
  /** The comments that mark the gaps of the wiring in dispatcher.ts. */
  readonly gaps: Set<string> = new Set()
  /** The files of the old application that have been taken over, in whatever form. */
  readonly taken: Set<string> = new Set()

  constructor(
    readonly app: WebApp,
    readonly java: JavaSources,
    readonly report: Report,
  ) {}

  /** Lists something of the wiring that is not translated, and marks it in dispatcher.ts. */
  gap(topic: Topic, place: Place, text: string): void {
    this.report.add(topic, place, text)
    this.gaps.add(commented(`MIGRATE: ${placeText(place)}: ${text}`))
  }

  /** A path that no file of the project has yet: `stem` and `ending`, with a number between them if need be. */
  freePath(stem: string, ending: string): string {
    let path = stem + ending
    for (let count = 2; this.files.has(path); count++) path = `${stem}-${count}${ending}`
    return path
  }
}
