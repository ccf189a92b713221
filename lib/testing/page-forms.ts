import { parse, type DefaultTreeAdapterTypes as Tree } from 'parse5'

/** An input, a select, a textarea or a button, as the page has it. */
export interface Control {
  /** An input's type, `submit` for a button that sends, or else `select` or `textarea`. */
  readonly type: string
  readonly name: string
  readonly attributes: Readonly<Record<string, string | undefined>>
  /** What a person reads on a button. */
  readonly label: string
  readonly isDisabled: boolean
  /** A select's options. A checkbox or a radio button is its own only choice. */
  readonly choices?: readonly Choice[]
  /** What it sends if no one touches it. */
  readonly values: readonly string[]
}

/** An option, a checkbox or a radio button. */
export interface Choice {
  readonly value: string
  readonly label?: string | undefined
  readonly isDisabled: boolean
}

/** A form with its controls, in the order of the page. */
export interface PageForm {
  readonly attributes: Control['attributes']
  readonly controls: readonly Control[]
}

/** The forms of a page as a browser finds them, and the address against which their actions are resolved. */
export function formsIn(html: string, address: URL): { forms: PageForm[]; base: URL } {
  const elements = elementsIn(parse(html))
  const controls = elements.filter(({ tagName }) => ['input', 'select', 'textarea', 'button'].includes(tagName))
  const labels = elements.filter(({ tagName }) => tagName === 'label')
  const ownerOf = (control: Tree.Element): Tree.Element | undefined => {
    const { form: id } = attributesOf(control)
    return id === undefined
      ? ancestorsOf(control).find(({ tagName }) => tagName === 'form')
      : elements.find((one) => attributesOf(one)['id'] === id)
  }
  const forms = elements
    .filter(({ tagName }) => tagName === 'form')
    .map((form) => ({
      attributes: attributesOf(form),
      controls: controls.filter((control) => ownerOf(control) === form).map((control) => controlOf(control, labels)),
    }))
  const base = elements.find(({ tagName }) => tagName === 'base')
  return { forms, base: new URL((base && attributesOf(base)['href']) ?? '', address) }
}

function controlOf(element: Tree.Element, labels: readonly Tree.Element[]): Control {
  const { tagName } = element
  const attributes = attributesOf(element)
  const { name = '', value, checked } = attributes
  const given = attributes['type']?.toLowerCase()
  const type = tagName === 'input' ? (given ?? 'text') : tagName === 'button' ? (given ?? 'submit') : tagName
  const label = attributes['aria-label'] ?? attributes['alt'] ?? (tagName === 'input' ? value : wordsIn(element)) ?? ''
  const control = { type, name, attributes, label, isDisabled: isDisabled(element) }
  if (type === 'select') return { ...control, ...optionsOf(element) }
  if (type === 'textarea') return { ...control, values: [textIn(element)] }
  if (type !== 'checkbox' && type !== 'radio') return { ...control, values: [value ?? ''] }
  const beside =
    ancestorsOf(element).find((one) => one.tagName === 'label') ??
    labels.find((one) => attributes['id'] !== undefined && attributesOf(one)['for'] === attributes['id'])
  const choice = { value: value ?? 'on', label: beside && wordsIn(beside), isDisabled: control.isDisabled }
  return { ...control, choices: [choice], values: checked === undefined ? [] : [choice.value] }
}

/** A drop-down list in which nothing is selected shows its first option, and sends that. */
function optionsOf(select: Tree.Element): Pick<Control, 'choices' | 'values'> {
  const { multiple, size = '1' } = attributesOf(select)
  const choices = elementsIn(select)
    .filter(({ tagName }) => tagName === 'option')
    .map((option) => {
      const { value = wordsIn(option), selected } = attributesOf(option)
      return { value, label: wordsIn(option), isDisabled: isDisabled(option), isSelected: selected !== undefined }
    })
  const selected = choices.filter(({ isSelected }) => isSelected)
  const first = Number(size) > 1 ? undefined : choices.find((choice) => !choice.isDisabled)
  const chosen = multiple === undefined ? [selected.at(-1) ?? first ?? []].flat() : selected
  return { choices, values: chosen.filter((choice) => !choice.isDisabled).map(({ value }) => value) }
}

/** A disabled fieldset disables all in it but its first legend. */
function isDisabled(element: Tree.Element): boolean {
  const line = [element, ...ancestorsOf(element)]
  return line.some((one, index) => {
    if (attributesOf(one)['disabled'] === undefined) return false
    if (one.tagName !== 'fieldset') return index === 0 || one.tagName === 'optgroup'
    return line[index - 1] !== one.childNodes.find(({ nodeName }) => nodeName === 'legend')
  })
}

function attributesOf({ attrs }: Tree.Element): Control['attributes'] {
  return Object.fromEntries(attrs.map(({ name, value }) => [name, value]))
}

/** The content of a `template` is no child of it, and so is left out. */
function elementsIn({ childNodes }: Tree.ParentNode): Tree.Element[] {
  return childNodes.flatMap((node) => ('tagName' in node ? [node, ...elementsIn(node)] : []))
}

function ancestorsOf({ parentNode }: Tree.Element): Tree.Element[] {
  return parentNode && 'tagName' in parentNode ? [parentNode, ...ancestorsOf(parentNode)] : []
}

function textIn(node: Tree.ChildNode): string {
  return 'childNodes' in node ? node.childNodes.map(textIn).join('') : 'value' in node ? node.value : ''
}

function wordsIn(element: Tree.Element): string {
  return textIn(element)
    .split(/[ \t\n\f\r]+/)
    .filter(Boolean)
    .join(' ')
}
