import assert from 'node:assert/strict'
import { it } from 'node:test'
import nunjucks from 'nunjucks'
import { rendered } from '../site.js'

const LOOP =
  '{{ loop.index }} {{ loop.index0 }} {{ loop.revindex }} {{ loop.revindex0 }} {{ loop.first }} {{ loop.last }} {{ loop.length }};'
const model = {
  texts: ['', 'plain', `<a href="x" title='y'>&amp;\\</a>`, 'é<😀>', String.fromCharCode(...Array(256).keys())],
  values: [0, -1.5, NaN, true, null, undefined, ['<', 1], 10n],
  rows: [[1, 2], [], [3]],
}

const TEMPLATES = {
  text: '{% for text in texts %}{{ text }}|{{ text | safe }}|{{ text | escape }}{% endfor %}',
  'other values': '{% for value in values %}{{ value }};{% endfor %}',
  'nested loops': `{% for row in rows %}{% for cell in row %}${LOOP}{% else %}none{% endfor %}${LOOP}{% endfor %}`,
  'a loop in a macro': `{% macro all(row) %}{% for cell in row %}${LOOP}{% endfor %}{% endmacro %}{{ all(texts) }}`,
  'a variable set in a loop': '{% set n = 0 %}{% for row in rows %}{% set n = n + 1 %}{{ n }}{% endfor %}{{ n }}',
}

for (const [name, template] of Object.entries(TEMPLATES)) {
  it(`prints ${name} as nunjucks itself does`, async (t) => {
    const plain = new nunjucks.Environment(null, { autoescape: true })
    assert.equal(await rendered(t, template, model), plain.renderString(template, model))
  })
}

it('prints nothing for a missing key that is the name of a helper', async (t) => {
  const uses = ['', ' | upper', ' | safe', ' | default("")', ' ~ ""'].map(
    (use) => `{{ message${use} }}{{ url${use} }}{{ form${use} }}`,
  )
  assert.equal(await rendered(t, `${uses.join('')}{{ range }}{{ url.path }}{{ message | empty }}`), 'true')
})

it("has Jinja's slices and methods after installJinjaCompat()", async (t) => {
  t.after((nunjucks.installJinjaCompat as () => () => void)())
  const template = '{{ [1,2,3][1:] }} {{ [1,2].pop(0) }} {{ { a: 1 }.keys() }} {{ True }}'
  assert.equal(await rendered(t, template), '2,3 1 a true')
})

it('runs on the plain runtime, with a warning, if the private parts of nunjucks are not as expected', async (t) => {
  const runtime = nunjucks.runtime as unknown as {
    suppressValue(this: void, value: unknown, escapes: boolean): unknown
  }
  const { suppressValue } = runtime
  t.mock.method(runtime, 'suppressValue', (value: unknown, escapes: boolean) =>
    String(suppressValue(value, escapes)).replaceAll('&#39;', '&apos;'),
  )
  const { mock } = t.mock.method(process, 'emitWarning', () => {})
  assert.equal(await rendered(t, `{% for text in ["'"] %}{{ text }}{{ message(text) }}{% endfor %}`), '&apos;&apos;')
  assert.match(String(mock.calls[0]?.arguments[0]), /installed nunjucks differs/)
})
