/** Bad usage, source or file. Its message names the cause and the place, and is shown without a stack trace. */
export class UserError extends Error {
  override name = 'UserError';
}

/** The action's result, or the `UserError` that it throws. Any other error is thrown on. */
export function tried<T>(action: () => T): T | UserError {
  try {
    return action();
  } catch (error) {
    if (error instanceof UserError) return error;
    throw error;
  }
}

/** Runs the action, and puts `title` before the message of any `UserError` from it. */
export function naming<T>(title: string, action: () => T): T {
  const result = tried(action);
  if (result instanceof UserError) throw new UserError(`${title}: ${result.message}`);
  return result;
}
