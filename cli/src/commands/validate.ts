import { formatProblem } from '@rouse/config';
import { loadFolder } from '../open-project.ts';
import { counted, report } from '../output/print.ts';

export async function validate(dir: string | undefined, options: { json?: boolean }): Promise<void> {
  const { configuration, problems } = await loadFolder(dir);
  const workers = configuration?.workers.size ?? 0;
  const rules = configuration?.project.rules.length ?? 0;
  const errors = problems.filter(({ severity }) => severity === 'error').length;
  const warnings = counted(problems.length - errors, 'warning');
  const verdict = configuration
    ? `Valid: ${counted(workers, 'worker')}, ${counted(rules, 'rule')}, ${warnings}.`
    : `Not valid: ${counted(errors, 'error')}, ${warnings}.`;
  report({ valid: errors === 0, workers, rules, problems }, options, () => [
    ...problems.map(formatProblem),
    verdict,
  ]);
  if (!configuration) process.exitCode = 1;
}
