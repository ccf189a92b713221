import { all, on } from './page.js'

/** Shows the chosen member of each union. The others are disabled too, so that their constraints stop no submit. */
export function showChosenMembers(): void {
  for (const member of all<HTMLFieldSetElement>('fieldset[data-member]')) {
    const radios = all<HTMLInputElement>(':scope > .field:first-of-type input[type=radio]', member.parentElement!)
    const own = radios.find(({ value }) => value === member.dataset['member'])
    if (own) member.hidden = member.disabled = !own.checked
  }
}

/** Moves the focus to an error summary that has just come. */
export function focusSummary(): void {
  const summary = document.querySelector<HTMLElement>('.error-summary:not([data-seen])')
  for (const one of all('.error-summary:not([data-seen])')) one.dataset['seen'] = ''
  if (summary && !summary.hasAttribute('tabindex')) summary.tabIndex = -1
  summary?.focus()
}

/** Asks the question in `data-confirm` before a form is sent, or a link or a button does its work. */
export function watchConfirmations(): void {
  const confirmFirst = (element: HTMLElement, event: Event): void => {
    // Turbo and htmx would ask a second time.
    for (const name of ['data-turbo-confirm', 'hx-confirm']) element.removeAttribute(name)
    if (confirm(element.getAttribute('data-confirm')!)) return
    event.preventDefault()
    event.stopImmediatePropagation()
  }
  on('click', ':is(a, button, input)[data-confirm]', confirmFirst)
  on('submit', 'form[data-confirm]', (form, event) => {
    if (!event.submitter?.hasAttribute('data-confirm')) confirmFirst(form, event)
  })
}

/**
 * Gives each form a new key of `once`, since the one that a restored page holds may have been used. The key follows the
 * state and its checksum as a third part, because a page over plain HTTP has no `crypto.subtle` to make a new checksum.
 */
export function renewKeys(): void {
  for (const input of all<HTMLInputElement>('input[name="_form-state"]')) {
    const bytes = crypto.getRandomValues(new Uint8Array(24))
    const key = btoa(String.fromCharCode(...bytes))
      .replaceAll('+', '-')
      .replaceAll('/', '_')
    input.value = [...input.value.split('.', 2), key].join('.')
  }
}
