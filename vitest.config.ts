import { defineConfig, type TestProjectInlineConfiguration } from 'vitest/config';

const MINUTE = 60_000;

function project(name: string, include: string[], timeout: number): TestProjectInlineConfiguration {
  const setupFiles = ['test/support/file-setup.ts'];
  return { test: { name, include, setupFiles, testTimeout: timeout, hookTimeout: timeout } };
}

export default defineConfig({
  test: {
    globalSetup: ['test/support/global-setup.ts'],
    teardownTimeout: MINUTE,
    // Most tests wait on other processes, so even two cores have room for three.
    maxWorkers: 3,
    projects: [
      project('workspaces', ['{libs,services}/*/test/**/*.test.ts', 'cli/test/**/*.test.ts'], 2 * MINUTE),
      project('package', ['test/!(cluster|faults)/**/*.test.ts'], 3 * MINUTE),
      // These have commands of their own, and are no part of `npm test`.
      project('faults', ['test/faults/**/*.test.ts'], 10 * MINUTE),
      project('bench', ['test/bench/*.bench.ts'], 15 * MINUTE),
      project('cluster', ['test/cluster/**/*.test.ts'], 10 * MINUTE),
    ],
  },
});
