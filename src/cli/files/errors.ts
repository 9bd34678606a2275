// What the system says of a failed file operation, in the user's terms.

import { UserError } from '../../isa/user-error';

const REASONS: Readonly<Record<string, string>> = {
  ENOENT: 'no such file or folder',
  EACCES: 'permission denied',
  EPERM: 'permission denied',
  EISDIR: 'it is a folder',
  ENOTDIR: 'part of the path is not a folder',
  ENOSPC: 'the disk is full',
  EROFS: 'the file system is read-only',
  ELOOP: 'its links go round in a circle',
  ENAMETOOLONG: 'the name is too long',
  EFBIG: 'the file would be too large',
  EDQUOT: 'the disk quota is used up',
  EBADF: 'it is not open for that',
};

/** `doing` is such as `read queue.asm`. An error that is not the system's is thrown on. */
export function fileError(doing: string, error: unknown): UserError {
  const { code, message } = error as NodeJS.ErrnoException;
  if (!code) throw error;
  return new UserError(`cannot ${doing}: ${REASONS[code] ?? message}`);
}
