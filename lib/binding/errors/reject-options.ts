/** The arguments for the message of a code, and a message to use if the code has none. */
export interface RejectOptions {
  args?: readonly unknown[]
  message?: string
}

/** What follows an error's code: options or, as in Spring, a default message or the arguments. */
export type RejectDetails = RejectOptions | string | readonly unknown[] | null

/** The options that the arguments after an error's code stand for. */
export function optionsFrom(
  details: RejectDetails | undefined,
  defaultMessage: string | null | undefined,
): RejectOptions {
  if (typeof details === 'string') return { args: undefined, message: details }
  if (Array.isArray(details)) return { args: details, message: defaultMessage ?? undefined }
  const { args, message } = (details ?? {}) as RejectOptions
  return { args, message: message ?? defaultMessage ?? undefined }
}
