import assert from 'node:assert/strict'
import { readFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { describe, test, type TestContext } from 'node:test'
import { action, Command, ContentNegotiatingViewResolver, Dispatcher, field } from 'koa-multiaction'
import { MultiActionController, redirect, SimpleFormController, type Call } from 'koa-multiaction'
import type { Page } from 'playwright-core'
import { folderWith } from '../cli/support.js'
import { describeInBrowser, fill } from '../support/browser.js'
import { serve } from '../support/http.js'

const TURBO = readFileSync(createRequire(import.meta.url).resolve('@hotwired/turbo/dist/turbo.es2017-umd.js'), 'utf8')
const STORY = 'A long story, with <b>markup</b> & “quotes”. '.repeat(200) + '\n\nThe end.'
const TYPED = { Title: 'Quarterly report', Story: STORY, Urgent: false, Level: 'high' }

class Login extends Command({
  name: field.string(),
  password: field.string({ secret: true }).check((password) => (password === 'right' ? undefined : 'invalid')),
}) {}
class Report extends Command({
  title: field.string(),
  story: field.string({ maxLength: 20_000 }),
  urgent: field.boolean().default(true),
  level: field.enum(['low', 'high']).default('low'),
  pin: field.string({ secret: true }).optional(),
}) {}

const FORM = (target: string) => `{% extends "layout.njk" %}{% block main %}{% set f = form() %}
  <form ${target}>{{ f.state() }}{{ f.summary() }}{{ f.groups() }}<button>Send</button></form>{% endblock %}`
// Each of these needs a user, and is fetched while the login page is open.
const NOISE = `<img src="/logo.png" alt=""><script>
  Promise.all(['*/*', 'text/html'].map((accept) => fetch('/poll', { headers: { accept } }))).then(() => (document.title = 'Polled'))
</script>`
const TEMPLATES = {
  'layout.njk': `<!doctype html><head><link rel="icon" href="/favicon.ico"><script src="/script.js"></script></head>
    <body>{% if mvc.user %}<form method="post" action="/logout"><button>Log out</button></form>{% endif %}
    {% block main %}<h1>{{ mvc.user.id }} at {{ path }}</h1><a href="/deep/link?tab=2">Deep</a>{% endblock %}</body>`,
  'login.njk': FORM('method="post" action="/enter"').replace('</form>', `</form>${NOISE}`),
  'edit.njk': FORM('method="post" action="/save"'),
  'simple.njk': FORM('method="post"'),
}

async function site(t: TestContext, turbo: boolean) {
  const saved: Report[] = []
  class Site extends MultiActionController {
    @action({ anonymous: true, form: Login, view: 'login' }) login() {}
    @action({ anonymous: true, command: Login, formView: 'login' })
    async enter({ command, session, returnUrl }: Call<Login>) {
      ;(await session()).set('user', command.name)
      return redirect(await returnUrl('/home'))
    }
    @action() async logout({ session }: Call) {
      ;(await session()).invalidate()
      return redirect('/open')
    }
    @action({ anonymous: true, view: 'layout' }) open() {
      return {}
    }
    @action({ form: Report, view: 'edit' }) edit() {}
    @action({ command: Report, formView: 'edit', once: true }) save({ command }: Call<Report>) {
      saved.push(command)
      return redirect('/saved')
    }
  }
  class Pages extends MultiActionController {
    @action({ view: 'layout' }) any({ path }: Call) {
      return { path }
    }
  }
  const simple = new SimpleFormController({ commandClass: Report, formView: 'simple', successView: 'redirect:/saved' })
  simple.doSubmitAction = (report) => saved.push(report)
  const dispatcher = new Dispatcher({
    views: new ContentNegotiatingViewResolver({ views: folderWith(TEMPLATES) }),
    loginUrl: '/login',
    async authenticate({ session }) {
      const id = (await session({ create: false }))?.get<string>('user')
      return id === undefined ? undefined : { id }
    },
  })
    .map(['/login', '/enter', '/logout', '/open', '/edit', '/save'], new Site())
    .map('/simple', simple)
    .map('/**', new Pages({ methodNameResolver: () => 'any' }))
  const { origin } = await serve(
    t,
    (ctx, next) => (ctx.path === '/script.js' ? Object.assign(ctx, { type: 'js', body: turbo ? TURBO : '' }) : next()),
    dispatcher.middleware(),
  )
  return { origin, saved }
}

const click = (page: Page, name: string) => page.getByRole('button', { name }).click()

async function logIn(page: Page, Name: string, Password = 'right') {
  await page.waitForFunction('document.title === "Polled" && document.images[0]?.complete')
  await fill(page, { Name, Password })
  await page.evaluate('document.title = ""')
  await click(page, 'Send')
}

describeInBrowser('A login', (visit) => {
  for (const turbo of [false, true]) {
    /** Ada fills in a form, logs out in another tab, and sends it. */
    async function interrupted(t: TestContext, path: string) {
      const { origin, saved } = await site(t, turbo)
      const page = await visit(t, origin + path)
      await logIn(page, 'ada')
      await fill(page, { ...TYPED, Pin: '4711' })
      const other = await page.context().newPage()
      await other.goto(`${origin}/home`)
      await click(other, 'Log out')
      await other.waitForURL('**/open')
      await page.bringToFront()
      await click(page, 'Send')
      return { origin, saved, page }
    }

    describe(turbo ? 'with Turbo' : 'without Turbo', () => {
      test('leads to the deep link, after a mistyped password, a favicon, an image and a poll', async (t) => {
        const { origin } = await site(t, turbo)
        const page = await visit(t, `${origin}/open`)
        await page.getByRole('link', { name: 'Deep' }).click()
        await logIn(page, 'ada', 'wrong')
        await page.getByRole('alert').waitFor()
        await logIn(page, 'ada')
        await page.getByText('ada at /deep/link').waitFor()
        await page.waitForURL(`${origin}/deep/link?tab=2`)
        assert.equal(await page.evaluate('typeof Turbo'), turbo ? 'object' : 'undefined')
      })

      for (const path of ['/edit', '/simple']) {
        test(`brings back the long form of ${path} as typed, also after a reload`, async (t) => {
          const { page, saved } = await interrupted(t, path)
          await logIn(page, 'ada')
          await page.getByText('Your login had ended').waitFor()
          await page.waitForURL(/_resume-form/)
          await page.reload()
          assert.deepEqual([saved, await page.getByLabel('Pin').inputValue()], [[], ''])
          await click(page, 'Send')
          await page.getByText('ada at /saved').waitFor()
          assert.deepEqual(
            saved.map(({ title, story, urgent, level }) => [title, story.replaceAll('\r', ''), urgent, level]),
            [Object.values(TYPED)],
          )
        })
      }

      test('shows nothing of that form to someone else', async (t) => {
        const { origin, page, saved } = await interrupted(t, '/edit')
        await logIn(page, 'bob')
        await page.getByText('bob at /home').waitFor()
        await page.goto(`${origin}/edit`)
        assert.doesNotMatch(await page.content(), /Quarterly|long story/)
        assert.deepEqual(saved, [])
      })
    })
  }
})
