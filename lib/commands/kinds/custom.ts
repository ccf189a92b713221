import { ConfigurationError } from '../../errors.js'
import type { Field } from '../command.js'
import { converterOf, type AsyncEditor } from '../editor.js'
import { define } from './kind.js'

/** An instance of one of the application's classes, which only an editor can read. */
export function customField<T>(
  type: abstract new (...args: never[]) => T,
  editor: AsyncEditor<T> | undefined,
): Field<T> {
  if (typeof type !== 'function') throw new ConfigurationError('field.of() needs a class.')
  return define({
    kind: 'custom',
    type,
    scalar: { fits: (value) => Object(value) instanceof type, needsEditor: true },
    converter: editor && converterOf(editor),
    schema: () => ({ type: 'string' }),
  })
}
