import type { Problem } from '@rouse/core';

/** `workers/a.yml:3: error: …`, the form that editors and terminals turn into a link. */
export function formatProblem({ file, line, severity, message }: Problem): string {
  return `${line === undefined ? file : `${file}:${line}`}: ${severity}: ${message}`;
}
