// The `smplab` command's first file, which runs the bundle of main.ts.

import { functionIn } from './bytecode';

const bundle = new URL('smplab.cjs', import.meta.url);
// Bytecode takes time to load, so only a search gets that of the explorer.
const searches = ['explore', 'litmus', 'test'].includes(process.argv[2]);
functionIn(bundle, new URL(searches ? 'search.cache' : 'run.cache', bundle))(require, bundle.href);
