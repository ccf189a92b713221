import { recheck } from './combobox.js'
import { all, changed, create, on } from './page.js'
import { ask, type Choice, type Control } from './questions.js'

/** Reloads the choices of a control whenever one that it depends on changes. */
export function watchDependents(): void {
  on('change', '[name]', reloadDependentsOf)
}

/** A browser that goes back may give a control what was entered, beside choices that were printed for its first value. */
export function reloadDependents(): void {
  const isChanged = (control: HTMLInputElement | HTMLSelectElement): boolean =>
    control instanceof HTMLSelectElement
      ? control.value !== (control.querySelector<HTMLOptionElement>('[selected]')?.value ?? '')
      : control.value !== control.defaultValue || control.checked !== control.defaultChecked
  all<HTMLInputElement | HTMLSelectElement>('input, select').filter(isChanged).forEach(reloadDependentsOf)
}

function reloadDependentsOf(source: Control): void {
  const name = encodeURIComponent(source.name)
  for (const control of all<Control>('[data-depends-on]')) {
    if (control.form === source.form && control.dataset['dependsOn']!.split(' ').includes(name)) void reload(control)
  }
}

async function reload(control: Control): Promise<void> {
  if (control instanceof HTMLInputElement) return recheck(control)
  const choices = await ask(control)
  if (!choices) return
  const isSelect = control instanceof HTMLSelectElement
  const valuesNow = (): string[] => all<HTMLInputElement>(':checked', control).map(({ value }) => value)
  const before = valuesNow()
  if (isSelect) fillSelect(control, choices, before)
  else fillBoxes(control, choices, before)
  if (String(valuesNow()) !== String(before)) changed(control)
}

function fillSelect(select: HTMLSelectElement, choices: Choice[], chosen: string[]): void {
  const blank = select.multiple ? [] : [select.querySelector('option[value=""]') ?? new Option('', '')]
  select.replaceChildren(...blank, ...choices.map(({ key, label }) => new Option(label, key)))
  for (const option of select.options) option.selected = chosen.includes(option.value)
}

function fillBoxes(fieldset: HTMLFieldSetElement, choices: Choice[], chosen: string[]): void {
  for (const label of all('fieldset, label:not(:has([value=""]))', fieldset)) label.remove()
  const labels = choices.map(({ key, label }) => {
    const box = create('input', { type: fieldset.dataset['boxes']!, name: fieldset.name, value: key })
    box.checked = chosen.includes(key)
    return create('label', {}, box, ` ${label}`)
  })
  fieldset.querySelector('legend')!.after(...labels)
}
