import { inject } from 'vitest';

declare module 'vitest' {
  interface ProvidedContext {
    resourcesPort: number;
  }
}

/**
 * Asks global-setup.ts for the URL of the run's Postgres, the folder of today's build or the last release's, or
 * the file of the operations in GitHub's description.
 */
export async function runResource(
  name: 'postgres' | 'package' | 'release' | 'github-operations',
): Promise<string> {
  const response = await fetch(`http://127.0.0.1:${inject('resourcesPort')}/${name}`);
  const text = await response.text();
  if (!response.ok) throw new Error(`The tests' ${name} could not be set up. ${text}`);
  return text;
}
