// The x86 decoder. It is large, so the build leaves it in a file of its own, for the runs that lift code.

import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import type * as Iced from 'iced-x86';
import { functionIn } from '../bytecode';
import { PACKAGE_ROOT } from './files';

let decoder: typeof Iced | undefined;

export function loadDecoder(): typeof Iced {
  if (decoder) return decoder;
  const folder = join(PACKAGE_ROOT, 'dist');
  const module = { exports: {} };
  functionIn(pathToFileURL(join(folder, 'iced.cjs')))(module, module.exports, require, folder);
  decoder = module.exports as typeof Iced;
  return decoder;
}
