const ESCAPE_OR_CLASS = /\\.|\[(\^?)((?:\\.|[^\]\\])*)\]/gsu
const MEMBER = String.raw`\\[pPu]\{[^}]*\}|\\u[\da-fA-F]{4}|\\x[\da-fA-F]{2}|\\c[a-zA-Z]|\\.|.`
const MEMBER_OR_RANGE = new RegExp(`(${MEMBER})(?:-(${MEMBER}))?`, 'gsu')
const ALWAYS_RESERVED = /^[()[{}/|-]$/
const RESERVED_IN_PAIRS = /^[&!#$%*+,.:;<=>?@^`~]$/

/**
 * A field's pattern for the attribute. Browsers compile that with the flag `v`, under which more characters in a class
 * need a backslash, and ignore it if it does not compile.
 */
export function htmlPattern(pattern: string): string {
  return pattern.replace(ESCAPE_OR_CLASS, (escape, negation: string, members: string | undefined) =>
    members === undefined ? escape : `[${negation}${escapeMembers(members)}]`,
  )
}

function escapeMembers(members: string): string {
  const escape = (one: string): string =>
    ALWAYS_RESERVED.test(one) || (RESERVED_IN_PAIRS.test(one) && members.includes(one + one)) ? `\\${one}` : one
  return members.replace(MEMBER_OR_RANGE, (_, from: string, to: string | undefined) =>
    to === undefined ? escape(from) : `${escape(from)}-${escape(to)}`,
  )
}
