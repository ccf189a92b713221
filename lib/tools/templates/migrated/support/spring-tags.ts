// What Spring's tags do, beyond the form helpers.
import { BindingResult, type FieldError, type ObjectError } from 'koa-multiaction'
import { el, entries, items, plain, text } from './el.js'
import { unescaped, urlOf } from './jsp-tags.js'
import { variableName, type Page } from './page.js'

type AnyError = ObjectError & Partial<FieldError>

const SCRIPT_ESCAPES: Record<string, string> = {
  '\n': 'n',
  '\r': 'r',
  '\t': 't',
  '<': 'u003C',
  '>': 'u003E',
  '&': 'u0026',
}

/** The command's name, and the path within it. */
function splitPath(path: unknown): [name: string, field: string] {
  const [, name = '', field = ''] = /^([^.]*)\.?(.*)$/s.exec(text(path))!
  return [name, field]
}

/** Whether a path such as "name", "address*" or "*" names an error. The empty path names those of the whole command. */
function covers(path: string, { field = '' }: AnyError): boolean {
  return path.endsWith('*') ? field.startsWith(path.slice(0, -1)) : field === path
}

/** What templates know as "spring". */
export function springTags(page: Page) {
  const { helpers, model } = page
  const counts = new Map<string, number>()

  function errorsOf(name: string): AnyError[] {
    const result = model['BindingResult.' + name]
    return result instanceof BindingResult ? [...result.fieldErrors, ...result.globalErrors] : []
  }

  /** A declared field as its form shows it: as it was typed if it was rejected, or else by its editor. */
  function shownValue(name: string, field: string): string | undefined {
    try {
      return helpers.form(name).field(field).value
    } catch {
      return undefined // It is another property, or the object is no command.
    }
  }

  /** Spring's Errors for a command. */
  function errors(name: unknown) {
    const allErrors = errorsOf(text(name)).map((error) => ({ ...error, defaultMessage: error.message }))
    const fieldErrors = allErrors.filter(({ field }) => field !== undefined)
    const globalErrors = allErrors.filter(({ field }) => field === undefined)
    return {
      objectName: name,
      allErrors,
      errorCount: allErrors.length,
      fieldErrors,
      fieldError: fieldErrors[0],
      fieldErrorCount: fieldErrors.length,
      globalErrors,
      globalError: globalErrors[0],
      globalErrorCount: globalErrors.length,
      hasErrors: () => allErrors.length > 0,
      hasGlobalErrors: () => globalErrors.length > 0,
      hasFieldErrors: (path = '*') => fieldErrors.some((error) => covers(path, error)),
    }
  }

  /** The status of a path such as "order.lines[0].count". */
  function bind(path: unknown) {
    const [name, expression] = splitPath(path)
    const found = errorsOf(name).filter((error) => covers(expression, error))
    const steps = expression.match(/[^.[\]'"]+/g) ?? []
    const actualValue =
      steps.length > 0 ? steps.reduce((value, step) => el.at(value, step), page.find(name)) : undefined
    const list = items(actualValue)
    const shown = shownValue(name, expression)
    const isText = shown !== undefined && !list && (shown !== '' || found.length > 0 || actualValue == null)
    const value = isText ? shown : actualValue
    return {
      path,
      expression,
      value,
      actualValue,
      displayValue: shown ?? text(value),
      error: found.length > 0,
      errorCode: found[0]?.code ?? '',
      errorCodes: found.map(({ code }) => code),
      errorMessage: found[0]?.message ?? '',
      errorMessages: found.map(({ message }) => message),
      getErrorMessagesAsString: (delimiter: string) => found.map(({ message }) => message).join(delimiter),
      errors: errors(name),
      isList: list !== undefined,
      /** Whether an option with this value is chosen. */
      holds: (option: unknown) =>
        (list ? [...list, ...(shown ? shown.split(',') : [])] : [value]).map(text).includes(text(option)),
    }
  }

  return {
    bind,
    errors,
    nest: (path: unknown) => text(path).replace(/\.?$/, '.'),
    /** The whole path of spring:bind, which may already start with the nested path. */
    within: (nestedPath: unknown, path: unknown) =>
      (text(path) + '.').startsWith(text(nestedPath)) ? text(path) : text(nestedPath) + text(path),
    command: (path: unknown) => variableName(splitPath(path)[0]),
    field: (path: unknown) => splitPath(path)[1],
    id: (field: unknown) => text(field).replace(/[[\]]/g, ''),

    /** The boxes of one field are numbered: tags1, tags2. */
    nextId(id: string): string {
      counts.set(id, (counts.get(id) ?? 0) + 1)
      return id + counts.get(id)
    },

    /** The values and labels for a select or a group of boxes. */
    options(given: unknown, itemValue?: unknown, itemLabel?: unknown) {
      const rows = entries(given) ?? (items(given) ?? []).map((item) => [item, item])
      return rows.map(([value, label]) => ({
        value: itemValue ? el.at(value, itemValue) : value,
        label: itemLabel ? el.at(label, itemLabel) : label,
      }))
    },

    /** The hidden fields of the form that the controller keeps on the server, if it keeps one. */
    formState(): unknown {
      const result = Object.values(model).find((value) => value instanceof BindingResult)
      return result && helpers.form(result.objectName).state()
    },

    /** Parameters fill the placeholders of a path, and the rest join its query. */
    url(path: unknown, parameters: [unknown, unknown][]): unknown {
      let filled = text(path)
      const rest = parameters.filter(([name, value]) => {
        const before = filled
        filled = filled.split('{' + text(name) + '}').join(encodeURIComponent(text(value)))
        return filled === before
      })
      // A value must not turn the path into that of another host.
      const url = text(urlOf(page, text(path).startsWith('//') ? filled : filled.replace(/^\/+/, '/')))
      const query = rest.map((pair) => pair.map((part) => encodeURIComponent(text(part))).join('=')).join('&')
      return page.safe(url + (query && (url.includes('?') ? '&' : '?') + query.replaceAll("'", '%27')))
    },

    /** The arguments of a message, from a collection, a text with separators or a single value. */
    arguments(value: unknown, separator: string): [string, unknown][] {
      const isText = typeof plain(value) === 'string'
      const values = isText ? text(value).split(separator) : (items(value) ?? [value])
      return text(value) === '' ? [] : values.map((one) => ['', one])
    },
    resolve: (error: ObjectError | undefined) => error?.message,
    theme: (code: unknown, fallback?: unknown) => page.themed(text(code)) ?? fallback,

    /** Markup as text, so that it is escaped once more. */
    plain: unescaped,
    escapeScript(value: unknown): unknown {
      const escaped = text(value).replace(/["'\\/\n\r\t<>&]/g, (one) => '\\' + (SCRIPT_ESCAPES[one] ?? one))
      // In an attribute, a browser looks for the closing quotation mark before it reads the script.
      return page.safe(
        value instanceof String
          ? escaped
          : escaped.replace(/\\(["'])/g, (_, mark) => '\\u00' + (mark === '"' ? 22 : 27)),
      )
    },
  }
}
