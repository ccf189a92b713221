// When Back has to load a page again, a browser puts back what was typed into the controls that the server printed. This
// does the same for what the script has made: added and removed rows, picked records and reloaded choices.
import { addBlank } from './combobox.js'
import { all, create, on } from './page.js'

const ROW_BUTTONS = '[data-add-row], [data-row] [data-remove-row]'
const PLACES = ':is([data-row], [data-picker], [data-depends-on])'
const CONTROLS = `:is(${PLACES}, ${PLACES} *):is(input, select, textarea)[name]:not([type=password], [type=file])`

type Control = HTMLInputElement | HTMLSelectElement

/** What a page's entry in the history holds of one form. */
interface Note {
  /** The controls that the server printed. A page that has others now, as after a save, is left alone. */
  readonly names: string
  /** The buttons of rows that were clicked, each by its place among those that the form had then. */
  readonly clicks: number[]
  /** The values of each control. A box that is not ticked has none. */
  values?: [name: string, values: string[]][]
}

const notes = new Map<HTMLFormElement, Note>()

/** Starts to note the changes to the forms that the page was loaded with. */
export function watchChanges(): void {
  for (const form of all<HTMLFormElement>('form:not([autocomplete=off])'))
    notes.set(form, { names: String(all<Control>('[name]', form).map(({ name }) => name)), clicks: [] })
  on('click', ROW_BUTTONS, (button) => {
    const form = button.closest('form')!
    notes.get(form)?.clicks.push(all(ROW_BUTTONS, form).indexOf(button))
    setTimeout(save)
  })
  on('change', `${CONTROLS}, [data-depends-on]`, save)
}

/** Repeats the changes that the history has for this page. Each pause lets the script take up the new controls. */
export async function repeatChanges(): Promise<void> {
  const saved = (history.state as { mvcForms?: (Note | null)[] } | null)?.mvcForms ?? []
  for (const [index, [form, { names }]] of [...notes].entries()) {
    const note = saved[index]
    if (note?.names !== names) continue
    const [left, top] = [scrollX, scrollY]
    for (const place of note.clicks) {
      all(ROW_BUTTONS, form)[place]?.click()
      await Promise.resolve()
      ;(document.activeElement as HTMLElement).blur()
      scrollTo(left, top)
    }
    const counts = new Map<string, number>()
    for (const [name, values] of note.values ?? []) {
      const count = counts.get(name) ?? 0
      counts.set(name, count + 1)
      const named = all<Control | HTMLFieldSetElement>(`[name="${CSS.escape(name)}"]`, form)
      if (named[0] instanceof HTMLFieldSetElement) tick(named[0], values[0], count === 0)
      else if (named[count]) fill(named[count] as Control, values)
      await Promise.resolve()
    }
  }
}

/** A form that Turbo or htmx has replaced gets no note. */
function save(): void {
  const mvcForms = [...notes].map(([form, note]) =>
    form.isConnected ? { ...note, values: all<Control>(CONTROLS, form).map(valuesOf) } : null,
  )
  const state: unknown = history.state
  // A state of another kind is the site's own.
  if (state === null || state?.constructor === Object) history.replaceState({ ...state, mvcForms }, '')
}

function valuesOf(control: Control): [string, string[]] {
  const chosen = control instanceof HTMLSelectElement ? [...control.selectedOptions] : [control]
  return [control.name, isBox(control) && !control.checked ? [] : chosen.map(({ value }) => value)]
}

/** A choice that was not printed stands there by its key until the choices have been reloaded. */
function fill(control: Control, values: string[]): void {
  if (control instanceof HTMLSelectElement) {
    const offered = [...control.options].map(({ value }) => value)
    control.append(...values.filter((value) => !offered.includes(value)).map((value) => new Option(value, value)))
    for (const option of control.options) option.selected = values.includes(option.value)
  } else if (isBox(control)) control.checked = values.length > 0
  else {
    control.value = values[0]!
    if (control.role === 'combobox') addBlank(control)
  }
}

function tick(fieldset: HTMLFieldSetElement, value: string | undefined, isFirst: boolean): void {
  const boxes = all<HTMLInputElement>('label > input', fieldset)
  if (isFirst) for (const box of boxes) box.checked = false
  if (value === undefined) return
  const box = boxes.find((one) => one.value === value)
  const added = create('input', { type: fieldset.dataset['boxes']!, name: fieldset.name, value })
  if (!box) fieldset.append(create('label', {}, added, ` ${value}`))
  ;(box ?? added).checked = true
}

function isBox(control: Control): control is HTMLInputElement & { type: 'checkbox' | 'radio' } {
  return control.type === 'checkbox' || control.type === 'radio'
}
