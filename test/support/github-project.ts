import { onTestFinished } from 'vitest';
import { startGitHub } from '../stand-ins/github.ts';

/** A stand-in with one repository, until the test ends. */
export async function startHub() {
  const hub = await startGitHub();
  onTestFinished(hub.close);
  return { hub, repo: hub.addRepository('acme/app') };
}

/** A worker's rule for pull requests. */
export function onPull(rule: object = {}) {
  return { events: [{ source: 'github', on: ['pull_request.*'], prompt: '{{.title}}', ...rule }] };
}

/** What a comment says, without the hidden marker at its end. */
export function textOf({ body }: { body: string }) {
  return body.replace(/\s*<!--[^\n]*-->\s*$/, '');
}

export const FULL_RESULT = {
  comment: { body: 'Reviewed.' },
  status: { state: 'failure', description: 'One finding' },
  labels: { add: ['reviewed'], remove: ['needs review'] },
};
