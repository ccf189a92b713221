import type { Page } from './pages.js'

/** Marks the white space of a template text that Jasper does not print. No page holds the mark, since it is no text. */
export function markUnprinted(text: string, { isXml, settings }: Page): string {
  if (isXml) return text.replace(/^\s+(?=<|$)|(?<=>)\s+$/g, '\0$&\0').replace(/>[ \t]+</g, '><')
  return settings.get('trimDirectiveWhitespaces') === 'true' ? text.replace(/^\s+(?=<|$)/, '\0$&\0') : text
}

/** Keeps marked white space for the layout where a tag of nunjucks beside it can skip it. Elsewhere it is removed. */
export function skipUnprinted(template: string): string {
  return template
    .replaceAll('\0\0', '')
    .replace(/(?<= )([}%#]\})\0(\s*)\0(?=\S|$)/g, '-$1$2')
    .replace(/(?<!\s)\0(\s*)\0(\{[{%#])(?= )/g, '$1$2-')
    .replace(/\0\s*\0/g, '')
}
