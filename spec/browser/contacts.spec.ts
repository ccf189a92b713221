import assert from 'node:assert/strict'
import { test } from 'node:test'
import { describeInBrowser, fill, press, pressUnchecked } from '../support/browser.js'
import { MARKUP, PIXEL } from '../support/samples.js'

describeInBrowser('contacts in a browser', (visit) => {
  test('a contact is added, found, edited and deleted', async (t) => {
    const page = await visit(t, '/contacts/list')
    await press(page, 'Add contact')
    await fill(page, { Name: 'Jane Eyre', Email: 'jane@example.com', 'Date of birth': '5-03-1990' })
    await press(page, 'Save')
    assert.equal(await page.getByRole('status').innerText(), 'Jane Eyre was saved.')

    await press(page, 'Contacts')
    await fill(page, { 'Name or email': 'JANE@' })
    await press(page, 'Search')
    await press(page, 'Jane Eyre')
    await press(page, 'Edit')
    await fill(page, { Name: 'Jane Rochester' })
    await press(page, 'Save')
    assert.match(await page.getByRole('article').innerText(), /Jane Rochester[^]*jane@example.com[^]*March 5, 1990/)

    await press(page, 'Delete')
    assert.equal(await page.getByRole('status').innerText(), 'Jane Rochester was deleted.')
    assert.equal(await page.getByRole('link', { name: 'Jane' }).count(), 0)
  })

  test('bad input comes back as typed, and the summary leads to its field', async (t) => {
    const page = await visit(t, '/contacts/add')
    const typed = { Name: 'Tom Sawyer', 'Date of birth': ' 31-2-90 ', Street: 'Hill Street', Notes: '\nTwo\nlines' }
    await fill(page, { ...typed, Family: true })
    await press(page, 'Save')
    for (const [label, text] of Object.entries(typed)) {
      assert.equal(await page.getByLabel(label, { exact: true }).inputValue(), text)
    }
    assert.ok(await page.getByLabel('Family').isChecked())
    assert.equal(await page.locator('[aria-invalid=true]').count(), 2)
    await page.getByRole('link', { name: 'City is required' }).click()
    assert.equal(await page.locator(':focus').getAttribute('name'), 'address.city')
  })

  test('an unticked box is saved as unticked', async (t) => {
    const page = await visit(t, '/contacts/add')
    await fill(page, { Name: 'Ishmael' })
    for (const ticked of [true, false]) {
      await fill(page, { Favourite: ticked, Work: ticked })
      await press(page, 'Save')
      await press(page, 'Edit')
      assert.equal(await page.getByRole('checkbox', { checked: true }).count(), ticked ? 2 : 0)
    }
  })

  test('an uploaded photo is shown, kept through an edit, and removed', async (t) => {
    const page = await visit(t, '/contacts/add')
    await fill(page, { Name: 'Dorian Gray' })
    await page.getByLabel('Photo').setInputFiles({ name: 'größe "1".png', mimeType: 'image/png', buffer: PIXEL })
    await press(page, 'Save')
    await press(page, 'Edit')
    await press(page, 'Save')
    assert.equal(await page.evaluate('document.querySelector("img").naturalWidth'), 1)

    await press(page, 'Edit')
    await fill(page, { 'Remove photo.png': true })
    await press(page, 'Save')
    assert.equal(await page.locator('img').count(), 0)
  })

  for (const [path, button] of [
    ['/contacts/add', 'Save'],
    ['/contacts/list', 'Search'],
    ['/login.do', 'Log in'],
    ['/orders/new', 'Place order'],
    ['/orders/gift-card', 'Buy gift card'],
  ] as const) {
    test(`markup typed into every field of ${path} comes back as text`, async (t) => {
      const page = await visit(t, path)
      const texts = page.locator('textarea, input:is([type=text], [type=email], [type=tel], [type=search])')
      const controls = await texts.all()
      assert.ok(controls.length > 0)
      for (const control of controls) await control.fill(MARKUP)
      await pressUnchecked(page, button)
      for (const control of controls) assert.equal(await control.inputValue(), MARKUP)
      assert.equal(await page.locator('script').count(), 0)
    })
  }

  test('markup that was saved stays text on every page', async (t) => {
    const page = await visit(t, '/contacts/add')
    await fill(page, { Name: MARKUP, Street: MARKUP, City: MARKUP, Notes: MARKUP })
    await page.getByLabel('Photo').setInputFiles({ name: `${MARKUP}.png`, mimeType: 'image/png', buffer: PIXEL })
    await press(page, 'Save')
    assert.equal((await page.getByRole('main').innerText()).split(MARKUP).length - 1, 5)
    assert.ok((await page.title()).startsWith(MARKUP))
    assert.equal(await page.locator('img').getAttribute('alt'), `Photo of ${MARKUP}`)
    await press(page, 'Contacts')
    await press(page, MARKUP)
    assert.equal(await page.locator('script').count(), 0)
  })
})
