/** What an action, a hook or a handler may return: a view's name, a `ModelAndView`, a redirect, a model, or nothing. */
export type ActionResult = string | object | null | undefined | void
