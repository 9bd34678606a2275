// The `smplab` command's first file, which runs the bundle of main.ts.

import { functionIn } from './bytecode';

const bundle = new URL('smplab.cjs', import.meta.url);
functionIn(bundle)(require, bundle.href);
