const steps: (() => unknown)[] = [];

/** Runs `step` after the test file's own `afterAll` hooks. What was set up last is undone first. */
export function onCleanup(step: () => unknown): void {
  steps.push(step);
}

export async function cleanUp(): Promise<void> {
  const errors: unknown[] = [];
  for (const step of steps.splice(0).reverse()) {
    try {
      await step();
    } catch (error) {
      errors.push(error);
    }
  }
  if (errors.length > 0) throw new AggregateError(errors, 'Cleaning up failed');
}
