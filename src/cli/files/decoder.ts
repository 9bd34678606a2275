// The x86 decoder. It is large, so the build leaves it in a file of its own, for the runs that lift code.

import { createRequire } from 'node:module';
import { join } from 'node:path';
import type * as Iced from 'iced-x86';
import { PACKAGE_ROOT } from './files';

export function loadDecoder(): typeof Iced {
  return createRequire(import.meta.url)(join(PACKAGE_ROOT, 'dist', 'iced.cjs'));
}
