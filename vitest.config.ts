import { defineConfig } from 'vitest/config';
import { compiledSource } from './test/support/compile.js';

export default defineConfig(({ mode }) => ({
  plugins: [compiledSource],
  test: {
    include: [mode === 'long' ? 'test/long/**/*.long.ts' : 'test/**/*.test.ts'],
    globalSetup: 'test/support/compile.js',
    server: { deps: { external: [/\/\.compiled\//] } },
    testTimeout: mode === 'long' ? 1_800_000 : 120_000,
    hookTimeout: 120_000,
    maxWorkers: 2,
    // Each of the hundreds of commands that the tests start would read these certificates, and none needs them.
    env: mode === 'long' ? {} : { NODE_EXTRA_CA_CERTS: '' },
    // Modules hold no state between tests, and loading them once a worker saves a second a file.
    isolate: false,
  },
}));
