import { defineConfig } from 'vitest/config';

export default defineConfig({
  // The code that runs inside a runner is CommonJS, which Vite does not transform by default.
  oxc: { include: /\.[cm]?ts$/ },
  test: {
    include: ['test/**/*.test.ts'],
    setupFiles: ['test/support/environment.ts'],
    testTimeout: 240_000,
    hookTimeout: 240_000,
    maxWorkers: 2,
  },
});
