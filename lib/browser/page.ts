/** The elements below `root` that a selector matches. */
export function all<E extends Element = HTMLElement>(selector: string, root: ParentNode = document): E[] {
  return [...root.querySelectorAll<E>(selector)]
}

/** A new element. */
export function create<K extends keyof HTMLElementTagNameMap>(
  tag: K,
  attributes: Record<string, string>,
  ...content: (Node | string)[]
): HTMLElementTagNameMap[K] {
  const element = document.createElement(tag)
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value)
  element.append(...content)
  return element
}

/** Listens for all the elements that a selector matches, also those that come later. It hears an event before they do. */
export function on<K extends keyof WindowEventMap, E extends Element = HTMLElement>(
  type: K,
  selector: string,
  listener: (element: E, event: WindowEventMap[K]) => unknown,
): void {
  const hear = (event: WindowEventMap[K]): void => {
    const element = event.target instanceof Element ? event.target.closest<E>(selector) : null
    if (element) listener(element, event)
  }
  addEventListener(type, hear, true)
}

/** A message in the page's language. Turbo adds the script's element again when that changes, so the last one counts. */
export function word(code: string, argument = ''): string {
  const words = JSON.parse(all('[data-mvc-words]').at(-1)?.dataset['mvcWords'] ?? '{}') as Record<string, string>
  if (Object.keys(words).length > 0) latestWords = words
  return (latestWords[code] ?? '').replace('{0}', () => argument)
}

let latestWords: Record<string, string> = {}

/** Tells the page that the script has changed a control's value. */
export function changed(control: Element): void {
  control.dispatchEvent(new Event('change', { bubbles: true }))
}
