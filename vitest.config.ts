import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    testTimeout: 120_000,
    hookTimeout: 120_000,
    // Modules hold no state between tests, and loading chevrotain once a worker saves a second a file.
    isolate: false,
  },
});
