import assert from 'node:assert/strict'
import { it, type TestContext } from 'node:test'
import { ModelAndView, NunjucksViewResolver } from 'koa-multiaction'
import { folderOf, rendered, siteOf } from '../site.js'

for (const [template, expected] of [
  ["{{ bold() | replace('NAME', who) }}", '<b>&lt;i&gt; and so on</b>'],
  ["{{ bold() | replace('NAME', [who]) }}", '<b>&lt;i&gt; and so on</b>'],
  ["{{ bold() | replace('NAME', '<br>' | safe) }}", '<b><br> and so on</b>'],
  ["{{ 'a a' | safe | replace('a', who, 1) }}", '&lt;i&gt; a'],
  ["{{ 'NAME' | replace('NAME', who) }}", '&lt;i&gt;'],
  ["{{ 'one two' | escape | truncate(3, true, who) }}", 'one&lt;i&gt;'],
  ["{{ 'one two' | escape | truncate(3) }}", 'one...'],
] as const) {
  it(`keeps text as text in ${template}`, async (t) => {
    const macro = '{% macro bold() %}<b>NAME and so on</b>{% endmacro %}'
    assert.equal(await rendered(t, macro + template, { who: '<i>' }), expected)
  })
}

async function show(t: TestContext, template: string, filter: (...args: never[]) => unknown, isAsync: boolean) {
  const views = new NunjucksViewResolver({
    root: folderOf(t, { 'page.njk': template }),
    configure: (nunjucks) => nunjucks.addFilter('find', filter as () => unknown, isAsync),
  })
  const client = await siteOf(t, { show: () => new ModelAndView('page') }, { views })
  return { ...(await client.get('/show').then(({ status, text }) => ({ status, text }))), errors: client.errors }
}

it('takes undefined from an async filter that has no callback', { timeout: 10_000 }, async (t) => {
  const find = async (id: number) => ['Ann'][id]
  assert.equal((await show(t, '[{{ 0 | find }}][{{ 1 | find }}]', find, true)).text, '[Ann][]')
})

it('waits for the callback of an async function that has one', async (t) => {
  const find = async (id: number, done: (error: null, value: number) => void) => void setImmediate(done, null, id)
  assert.equal((await show(t, '[{{ 7 | find }}]', find, true)).text, '[7]')
})

it('fails the request, and not the process, when a page prints a promise', async (t) => {
  const { status, errors } = await show(t, '{{ 1 | find }}', () => Promise.reject(new Error('No database')), false)
  assert.equal(status, 500)
  assert.match(errors[0]!.message, /prints a promise/)
})
