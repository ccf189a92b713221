// Makes the input of a searched reference a combobox, as WAI-ARIA describes it. All its state is in the elements, since
// Turbo and htmx restore a page from a copy.
import { all, changed, create, on, word } from './page.js'
import { ask, withdraw } from './questions.js'

const INPUT = '[data-picker] > input[type=text]'
const PICK = 'pick:'
const PAUSE_MILLISECONDS = 150

let lastId = 0

/** Gives each new picker its list and its status line. */
export function enhancePickers(): void {
  for (const input of all<HTMLInputElement>(`${INPUT}:not([role])`)) {
    let id: string
    do id = `picker-list-${++lastId}`
    while (document.getElementById(id))
    const list = create('span', { id, role: 'listbox', class: 'picker-list', tabindex: '-1', hidden: '' })
    input.after(list, create('span', { role: 'status', class: 'picker-status' }))
    const aria = { role: 'combobox', 'aria-autocomplete': 'list', 'aria-expanded': 'false', 'aria-controls': id }
    for (const [name, value] of Object.entries(aria)) input.setAttribute(name, value)
  }
}

/** Empties a picker whose record is no longer offered, after a field on which it depends has changed. */
export async function recheck(input: HTMLInputElement): Promise<void> {
  const marker = markerOf(input)
  if (!marker || marker.value === PICK) return
  const [key, label] = JSON.parse(marker.value.slice(PICK.length)) as [string, string]
  const choices = input.value === label ? await ask(input, label) : undefined
  // A search by label may not find what the label is made of, or stop before it, so only a full miss counts.
  if (!choices || choices.length >= 20 || choices.some((choice) => choice.key === key)) return
  input.value = ''
  marker.value = PICK
  changed(input)
}

/** Starts to listen to keys and the pointer. */
export function watchPickers(): void {
  on('input', INPUT, (input: HTMLInputElement) => {
    activate(input, undefined)
    addBlank(input)
    return input.value.trim() === '' ? close(input) : search(input, PAUSE_MILLISECONDS)
  })
  on('keydown', INPUT, press)
  on('focusout', INPUT, close)
  // The focus stays in the input.
  on('mousedown', '.picker-list', (_list, event) => event.preventDefault())
  on('click', '.picker-list > [role=option]', (option, event) => {
    event.preventDefault()
    pick(option.closest('[data-picker]')!.querySelector('input')!, option)
  })
}

function press(input: HTMLInputElement, event: KeyboardEvent): void {
  if (event.isComposing) return
  const list = listOf(input)
  const options = all('[role=option]', list)
  const at = options.findIndex(({ id }) => id === input.getAttribute('aria-activedescendant'))
  const isArrow = event.key === 'ArrowDown' || event.key === 'ArrowUp'
  if (isArrow && list.hidden) void search(input, 0)
  else if (isArrow)
    activate(input, options.at(event.key === 'ArrowUp' ? Math.max(at, 0) - 1 : (at + 1) % options.length))
  else if ((event.key === 'Enter' || event.key === 'Tab') && at >= 0) pick(input, options[at]!)
  else if (event.key === 'Escape' && !list.hidden) close(input)
  else return
  if (event.key !== 'Tab') event.preventDefault()
}

async function search(input: HTMLInputElement, delay: number): Promise<void> {
  const text = input.value
  const choices = await ask(input, text, delay)
  if (choices === undefined) return
  const list = listOf(input)
  const options = (choices ?? []).map(({ key, label }, index, found) => {
    const isShared = found.some((other) => other.key !== key && other.label === label)
    const attributes = { id: `${list.id}-${index}`, role: 'option', 'data-key': key, 'data-label': label }
    return create('span', attributes, isShared ? `${label} (${key})` : label)
  })
  list.setAttribute('aria-label', word('matchesLabel', text))
  show(
    input,
    options,
    word(!choices ? 'questionFailed' : choices.length ? 'matchCount' : 'noMatches', `${options.length}`),
  )
}

function show(input: HTMLInputElement, options: HTMLElement[], status: string): void {
  const list = listOf(input)
  list.replaceChildren(...options)
  list.hidden = options.length === 0
  list.nextElementSibling!.textContent = status
  input.setAttribute('aria-expanded', String(!list.hidden))
  input.removeAttribute('aria-activedescendant')
}

function close(input: HTMLInputElement): void {
  withdraw(input)
  show(input, [], '')
}

function activate(input: HTMLInputElement, option: HTMLElement | undefined): void {
  listOf(input).querySelector('[aria-selected]')?.removeAttribute('aria-selected')
  if (!option) return input.removeAttribute('aria-activedescendant')
  option.setAttribute('aria-selected', 'true')
  option.scrollIntoView({ block: 'nearest' })
  input.setAttribute('aria-activedescendant', option.id)
}

function pick(input: HTMLInputElement, { dataset }: HTMLElement): void {
  input.value = dataset['label']!
  markerOf(input)!.value = PICK + JSON.stringify([dataset['key'], input.value])
  input.parentElement!.querySelector('.picker-matches')?.remove()
  close(input)
  addBlank(input)
  changed(input)
}

/** Gives a list of references a further blank input once its last is in use. That input's marker is `_tags[2]`. */
export function addBlank(input: HTMLInputElement): void {
  const marker = markerOf(input)
  const inputs = all<HTMLInputElement>(INPUT).filter(({ name, form }) => name === input.name && form === input.form)
  if (!marker?.name.endsWith(`${input.name}[${inputs.length - 1}]`) || inputs.at(-1) !== input) return
  const [blank, blankMarker] = [input.cloneNode(), marker.cloneNode()] as [HTMLInputElement, HTMLInputElement]
  for (const name of ['id', 'role', 'value', 'aria-busy', 'aria-invalid']) blank.removeAttribute(name)
  blank.ariaLabel ??= input.labels?.[0]?.textContent ?? null
  blank.value = ''
  blankMarker.name = marker.name.replace(/\d+]$/, `${inputs.length}]`)
  blankMarker.value = PICK
  input.parentElement!.after(create('span', { class: 'picker', 'data-picker': '' }, blank, blankMarker))
}

function listOf(input: HTMLInputElement): HTMLElement {
  return input.parentElement!.querySelector('.picker-list')!
}

function markerOf(input: HTMLInputElement): HTMLInputElement | null {
  return input.parentElement!.querySelector(':scope > input[type=hidden]')
}
