import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: { include: ['{libs,services}/*/test/**/*.test.ts', 'cli/test/**/*.test.ts'], testTimeout: 60_000 },
});
