import assert from 'node:assert/strict'
import { accessSync, constants } from 'node:fs'
import { createRequire } from 'node:module'
import { delimiter, join } from 'node:path'
import { after, before, describe, type TestContext } from 'node:test'
import type Axe from 'axe-core'
import { chromium, type Browser, type BrowserContextOptions, type Page } from 'playwright-core'
import { startSamples } from './samples.js'

const require = createRequire(import.meta.url)

const NAMES = ['chromium', 'chromium-browser', 'google-chrome', 'chrome.exe']
const QUIET = ['--disable-gpu', '--disable-quic', '--disable-background-networking', '--disable-component-update']
const MISSING = 'Chromium was not found: install it (apt-get install chromium), or set CHROMIUM to its path.'

function findChromium() {
  const { CHROMIUM, PATH = '' } = process.env
  const onPath = (name: string) => PATH.split(delimiter).map((folder) => join(folder, name))
  return (CHROMIUM ? [CHROMIUM, ...onPath(CHROMIUM)] : NAMES.flatMap(onPath)).find((path) => {
    try {
      accessSync(path, constants.X_OK)
      return true
    } catch {
      return false
    }
  })
}

/** Opens an address of the samples as a new visitor. A dialog or a script's error, in any tab, fails the test. */
export type Visit = (
  t: TestContext,
  path: string,
  options?: BrowserContextOptions & { turbo?: boolean },
) => Promise<Page>

/** A suite with one Chromium and one server of the samples. Without Chromium it is skipped, but fails if CI is set. */
export function describeInBrowser(name: string, suite: (visit: Visit) => void) {
  const executablePath = findChromium()
  describe(name, { skip: !executablePath && !process.env.CI && MISSING }, () => {
    const cleanUps: (() => unknown)[] = []
    let browser: Browser
    let baseURL: string

    before(async () => {
      assert.ok(executablePath, MISSING)
      baseURL = (await startSamples({ after: (cleanUp) => cleanUps.push(cleanUp) })).origin
      browser = await chromium.launch({ executablePath, args: QUIET })
      cleanUps.push(() => browser.close())
    })
    after(() => Promise.all(cleanUps.map((cleanUp) => cleanUp())))

    suite(async (t, path, { turbo, ...options } = {}) => {
      const context = await browser.newContext({ baseURL, locale: 'en-US', ...options })
      const surprises: string[] = []
      context.on('weberror', (error) => surprises.push(String(error.error())))
      context.on('dialog', (dialog) => {
        surprises.push(`A ${dialog.type()} dialog opened.`)
        void dialog.dismiss()
      })
      t.after(async () => {
        await context.close()
        assert.deepEqual(surprises, [])
      })
      const page = await context.newPage()
      await page.goto(path)
      if (turbo) await page.addScriptTag({ path: require.resolve('@hotwired/turbo/dist/turbo.es2017-umd.js') })
      return page
    })
  })
}

/** Types into the controls that have these labels; a boolean ticks or unticks. */
export async function fill(page: Page, values: Record<string, string | boolean>) {
  for (const [label, value] of Object.entries(values)) {
    const control = page.getByLabel(label, { exact: true })
    if (typeof value === 'boolean') await control.setChecked(value)
    else if (await control.evaluate((element) => element.tagName === 'SELECT')) await control.selectOption(value)
    else await control.fill(value)
  }
}

/** Clicks a button or a link, and waits for the page that it leads to. */
export async function press(page: Page, name: string) {
  const target = page.getByRole('button', { name, exact: true }).or(page.getByRole('link', { name, exact: true }))
  await Promise.all([page.waitForEvent('load'), target.click()])
}

/** `press`, with the browser's own checks off, so that the server sees the bad input. */
export async function pressUnchecked(page: Page, name: string) {
  await page.locator('form').evaluate((form) => form.setAttribute('novalidate', ''))
  await press(page, name)
}

/** What axe-core has to say about a page, under all its default rules. */
export async function violations(page: Page) {
  await page.addScriptTag({ path: require.resolve('axe-core/axe.min.js') })
  const results = await page.evaluate<Axe.AxeResults>('axe.run()')
  return results.violations.flatMap(({ id, nodes }) => nodes.map(({ html }) => `${id}: ${html}`))
}
