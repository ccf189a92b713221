import type { ErrorClasses } from '../classes/error-classes.js'
import type { Pages } from '../jsp/pages.js'
import type { Project } from '../project/project.js'
import { string } from '../project/typescript-file.js'
import { code } from '../report.js'
import { textOf } from '../source/xml-file.js'
import type { BeanContext } from './bean-context.js'
import type { Route } from './handler-mappings.js'
import type { Views } from './view-resolvers.js'

/** What the error views are made from. */
export interface ErrorSources {
  readonly contexts: readonly BeanContext[]
  readonly routes: readonly Route[]
  readonly pages: Pages
  readonly views: Views
  readonly errors: ErrorClasses
}

/** The entries of the option `errorViews`: the exception mappings, and then the error pages of web.xml. */
export function errorViewsOf({ contexts, routes, pages, views, errors }: ErrorSources, project: Project): string[] {
  const entries = new Map<string, string>()
  const add = (exceptionOrStatus: string, view: string): void => {
    const key = /^\d+$/.test(exceptionOrStatus)
      ? exceptionOrStatus
      : exceptionOrStatus.endsWith('MaxUploadSizeExceededException')
        ? '413'
        : errors.use(exceptionOrStatus, project.dispatcher)
    // `Error` would also cover a 404 or a 405, which are no exceptions in Java.
    const covered = key === 'Error' ? '500' : key
    if (!entries.has(covered)) entries.set(covered, view)
  }
  for (const resolver of new Set(contexts.flatMap((context) => context.ofKind(/^SimpleMappingExceptionResolver$/)))) {
    const { context } = resolver
    for (const [exception, value] of resolver.entries('exceptionMappings'))
      add(exception, views.require(context.textOf(value) ?? '', value, context))
    const fallback = resolver.text('defaultErrorView')
    if (fallback) add('500', views.require(fallback, resolver, context))
    resolver.finish('warnLogCategory')
  }
  for (const element of project.app.declared('error-page')) {
    const location = textOf(element, 'location') ?? ''
    const page = pages.at(pages.resolve(location, { path: '/' }))
    const bean = routes.find(({ patterns }) => patterns.has(location))?.bean
    const viewName = bean?.simpleName === 'ParameterizableViewController' ? bean.text('viewName') : undefined
    const view = page ? views.names.of(page.path) : viewName && views.require(viewName, element, bean!.context)
    const cause = textOf(element, 'error-code') ?? textOf(element, 'exception-type') ?? '500'
    if (view && !/^(?![45]\d\d$)\d+$/.test(cause)) add(cause, view)
    else
      project.gap(
        'wiring',
        element,
        `The error page ${code(location)} for ${code(cause)} is not a JSP. Give it a template, and list that in \`errorViews\`.`,
      )
  }
  return [...entries].map(([key, view]) => `[${key}, ${string(view)}]`)
}
