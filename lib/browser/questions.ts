/** A record that a reference offers. */
export interface Choice {
  readonly key: string
  readonly label: string
}

/** A control that stands for a reference. */
export type Control = HTMLInputElement | HTMLSelectElement | HTMLFieldSetElement

const running = new WeakMap<Control, AbortController>()

/** Drops the question that a control has asked, so that its answer never shows. */
export function withdraw(control: Control): void {
  running.get(control)?.abort()
  control.removeAttribute('aria-busy')
}

/** Asks the server what a control offers. It gives `null` on a failure, and `undefined` if the question was withdrawn. */
export async function ask(control: Control, text = '', delay = 0): Promise<Choice[] | null | undefined> {
  withdraw(control)
  const own = new AbortController()
  running.set(control, own)
  await new Promise((resolve) => setTimeout(resolve, delay))
  if (own.signal.aborted || !control.form) return undefined
  control.setAttribute('aria-busy', 'true')
  const question = new URLSearchParams({ field: control.name, text: text.slice(0, 500) })
  const choices = await send(control.form, String(question), own.signal).catch(() => null)
  if (own.signal.aborted) return undefined
  control.removeAttribute('aria-busy')
  return choices
}

/** Sends the form where the Enter key would, without its files and passwords. A form that filters a list asks with GET. */
async function send(form: HTMLFormElement, question: string, signal: AbortSignal): Promise<Choice[] | null> {
  // A control named `action` or `elements` hides that property of its form.
  const controls = [...document.querySelectorAll<HTMLInputElement>('button, input')].filter((one) => one.form === form)
  const button = controls.find(({ type }) => type === 'submit')
  const secrets = controls.filter(({ type }) => type === 'password').map(({ name }) => name)
  const values = new URLSearchParams()
  for (const [name, value] of new FormData(form)) {
    if (typeof value === 'string' && !secrets.includes(name)) values.append(name, value)
  }
  if (button?.name) values.append(button.name, button.value)
  values.set('_charset_', 'UTF-8')

  const htmx = (method: string): string | null =>
    form.getAttribute(`hx-${method}`) ?? form.getAttribute(`data-hx-${method}`)
  const verb = ['post', 'put', 'patch', 'get'].find((method) => htmx(method) !== null)
  const method = (verb ?? button?.getAttribute('formmethod') ?? form.getAttribute('method') ?? 'get').toUpperCase()
  const target = verb ? htmx(verb) : (button?.getAttribute('formaction') ?? form.getAttribute('action'))
  const url = new URL(target || document.URL, document.baseURI)
  if (method === 'GET') url.search = String(values)
  const response = await fetch(url, {
    method,
    headers: { 'Form-Question': question, Accept: 'application/json, */*;q=0.1' },
    body: method === 'GET' ? null : values,
    mode: 'same-origin',
    cache: 'no-store',
    redirect: 'error',
    signal,
  })
  return response.ok ? (((await response.json()) as { choices?: Choice[] }).choices ?? null) : null
}
