/** Bad usage, source or file. Its message names the cause and the place, and is shown without a stack trace. */
export class UserError extends Error {
  override name = 'UserError';
}
