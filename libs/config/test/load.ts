import { platforms } from '@rouse/providers';
import { filesInSnapshot, formatProblem, loadProject } from '../src/index.ts';

export const WORKER = 'command: [cat]\n';

/** Loads a project from its files' texts. `said` is every problem as a user reads it. */
export function load(files: Record<string, string>) {
  const loaded = loadProject(filesInSnapshot(files), { dir: '/project', platforms });
  const { workers = [], rules = [] } = loaded.project ?? {};
  return { ...loaded, workers, rules, said: loaded.problems.map(formatProblem) };
}
