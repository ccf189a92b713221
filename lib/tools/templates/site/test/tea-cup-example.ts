// #region heading
/** The values of a valid tea cup. */
// #endregion
export async function exampleTeaCup() {
  return {
    // #region values
    name: 'First',
    isClean: true,
    parent: null,
    // #endregion
  }
}
