import type { Issue } from '../../core/http/http-error.js';

interface LibraryError {
  status: number;
  message: string;
  errors?: { path?: string; message: string; errorCode?: string }[];
}

/** Whether the library has refused a value, and not crashed. */
export function isRefusal(error: unknown, status: number): error is LibraryError {
  return (error as Partial<LibraryError> | undefined)?.status === status;
}

/** The library's errors in specwire's form. `prefix` is what it puts before each pointer. */
export function issuesOf(error: LibraryError, location: Issue['in'], prefix: string): Issue[] {
  const errors = error.errors?.length ? error.errors : [{ message: error.message || 'is invalid' }];
  return errors.map(({ path = '', message, errorCode }) => {
    const code = errorCode?.replace('.openapi.validation', '').replace('x-eov-', '') ?? 'invalid';
    return {
      in: location,
      path: errorCode && path.startsWith(prefix) ? path.slice(prefix.length) : '',
      code,
      // Its pointer names the missing property already.
      message: code === 'required' ? 'is required' : message,
    };
  });
}
