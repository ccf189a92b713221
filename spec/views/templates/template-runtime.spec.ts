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
