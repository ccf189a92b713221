// A list's blank row is in `<template data-new-row="lines">`, and each of its rows has `data-row="lines"`.
import { all, create, on, word } from './page.js'

const INDEX = '__index__'
const FOCUSABLE = ':is(input:not([type=hidden]), select, textarea, button):enabled'

/** Gives each template a button that adds a row, unless the page has its own, and each removable row one that removes it. */
export function enhanceRows(): void {
  for (const template of all('template[data-new-row]')) {
    const list = template.dataset['newRow']!
    if (named('data-add-row', list, template).length > 0) continue
    const button = create('button', { type: 'button', 'data-add-row': list }, word('addRow'))
    const [holder] = named('data-rows', list, template)
    // A button cannot stand between the rows of a table or the items of a list.
    const isAmongRows = template.parentElement!.matches('table, tbody, ul, ol')
    if (holder instanceof HTMLFieldSetElement) holder.append(button)
    else (isAmongRows ? template.closest('table, ul, ol')! : template).after(button)
  }
  for (const box of all<HTMLInputElement>('[data-row] input[type=checkbox][value=remove]:enabled')) {
    const list = box.closest<HTMLElement>('[data-row]')!.dataset['row']!
    if (!box.name.replace(/\[\d+\]$/, '[]').endsWith(`${list}[]`)) continue
    const button = removeButton(box.name)
    button.ariaLabel = box.ariaLabel
    ;(box.closest('label') ?? box).replaceWith(button)
  }
}

/** Starts to listen to those buttons. */
export function watchRows(): void {
  on('click', '[data-add-row]', (button, event) => {
    event.preventDefault()
    add(button)
  })
  on('click', '[data-row] [data-remove-row]', (button, event) => {
    event.preventDefault()
    remove(button)
  })
}

function add(button: HTMLElement): void {
  const list = button.dataset['addRow']!
  const [template] = named<HTMLTemplateElement>('data-new-row', list, button)
  if (!template) return
  const indexes = all<HTMLInputElement>('[name]', formOf(button)).map((control) => {
    const name = control.getAttribute('name')!
    const at = name.indexOf(`${list}[`)
    return at < 0 ? -1 : parseInt(name.slice(at + list.length + 1)) || 0
  })
  const content = document.importNode(template.content, true)
  number(content, Math.max(-1, ...indexes) + 1, `__number${list.split('[').length}__`)
  const row = content.firstElementChild!
  if (!row.querySelector('[data-remove-row], input[type=checkbox][value=remove]'))
    (row instanceof HTMLTableRowElement ? row.lastElementChild! : row).append(removeButton(''))
  const last = named('data-row', list, button).at(-1)
  const [holder] = named('data-rows', list, button)
  if (last) last.after(content)
  else if (holder === button.parentElement) button.before(content)
  else if (holder && !holder.contains(template)) holder.append(content)
  else template.before(content)
  row.querySelector<HTMLElement>(FOCUSABLE)?.focus()
}

/** The row's marker stays behind, so that the server learns of it even if no row is left. */
function remove(button: HTMLElement): void {
  const row = button.closest<HTMLElement>('[data-row]')!
  const list = row.dataset['row']!
  const name = button.dataset['removeRow']
  const rows = named('data-row', list, row)
  const next = rows[rows.indexOf(row) + 1]?.querySelector<HTMLElement>(FOCUSABLE)
  ;(next ?? named('data-add-row', list, row)[0] ?? formOf(row).querySelector<HTMLElement>(FOCUSABLE))?.focus()
  // The marker goes with an outer row, if that is removed too.
  const holder = row.parentElement!.closest('[data-row]') ?? formOf(row)
  const home = holder instanceof HTMLTableRowElement ? holder.lastElementChild! : holder
  if (name) home.append(create('input', { type: 'hidden', name, value: 'remove' }))
  row.remove()
}

/**
 * Puts the index into each name and id, and the row's number in the place of `mark`. In the template of an inner list, the
 * second `__index__` of a name stays.
 */
function number(content: ParentNode, index: number, mark: string): void {
  const counted = (text: string): string => text.replaceAll(mark, String(index + 1))
  for (const element of all('*', content)) {
    for (const attribute of element.attributes) {
      if (attribute.value.includes(INDEX))
        attribute.value = attribute.value.replace(/\S+/g, (name) => name.replace(INDEX, String(index)))
      if (attribute.value.includes(mark)) attribute.value = counted(attribute.value)
    }
    for (const node of element.childNodes) if (node instanceof Text) node.data = counted(node.data)
    if (element instanceof HTMLTemplateElement) number(element.content, index, mark)
  }
}

function removeButton(marker: string): HTMLElement {
  return create('button', { type: 'button', 'data-remove-row': marker }, word('removeRow'))
}

/** The elements whose attribute names a list, in the same form as `near`. */
function named<E extends Element = HTMLElement>(attribute: string, list: string, near: Element): E[] {
  return all<E>(`[${attribute}="${CSS.escape(list)}"]`, formOf(near))
}

function formOf(element: Element): HTMLElement {
  return element.closest('form') ?? document.body
}
