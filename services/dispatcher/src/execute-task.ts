import { ImpossibleError, LastingError, messageOf, type Result, SECOND, WaitError } from '@rouse/core';
import { pause, type ServiceContext } from '@rouse/runtime';
import { type LoadedTask, noteWaiting, saveFirstResult } from '@rouse/store';
import type { Custody } from './custody.ts';
import { failureOf, type Report } from './ending.ts';
import { mergeResults, parseResult } from './parse-result.ts';
import { type PreparedRun, prepareRun } from './prepare-run.ts';
import type { Outcome, Runner } from './runners/runner.ts';
import { openTaskLog } from './task-log.ts';

type Step = (step: 1 | 2, prompt: string) => Promise<Report>;

/** Runs the task's prompt and, if that succeeds, its `output_prompt`. */
export async function executeTask(
  context: ServiceContext,
  runner: Runner,
  task: LoadedTask,
  custody: Custody,
): Promise<Report> {
  const prepared = await prepareRun(context.config.current(), task, custody.signal);
  const runStep: Step = (step, prompt) => run(context, runner, custody, { ...prepared, step, prompt });
  if (task.outputPrompt === null) return runStep(1, task.prompt);

  // An adopted task that has a result is past its first run.
  const first: Report = task.result
    ? { outcome: { kind: 'exited', exitCode: 0, stdout: '' }, result: task.result }
    : await runStep(1, task.prompt);
  if (!first.result || failureOf(first, task.worker) !== undefined) return first;
  await saveFirstResult(context.db, custody.lease, first.result).catch(() => {});

  const second = await runOutputPrompt(runStep, task.outputPrompt, first.result, custody.signal);
  if (second.outcome.kind === 'stopped') return second;
  const failure = failureOf(second, task.worker);
  if (failure === undefined) return { ...second, result: mergeResults(first.result, second.result ?? {}) };
  // The work itself is done, and must not be done again for the sake of its summary.
  const result = mergeResults(first.result, { metadata: second.result?.metadata });
  return { ...first, result, problems: [`The output_prompt failed, so the first output stands. ${failure}`] };
}

export function outcomeOfError(error: unknown): Outcome {
  const reason = messageOf(error);
  if (error instanceof WaitError)
    return { kind: 'wait', reason, retryAfterMs: error.until.getTime() - Date.now() };
  const isLasting = error instanceof LastingError || error instanceof ImpossibleError;
  return { kind: isLasting ? 'failed' : 'lost', reason };
}

async function runOutputPrompt(
  runStep: Step,
  outputPrompt: string,
  first: Result,
  signal: AbortSignal,
): Promise<Report> {
  const prompt = `${outputPrompt}\n\n---\n\nOutput of the first run:\n\n${first.output ?? ''}`;
  for (;;) {
    const report = await runStep(2, prompt);
    if (report.outcome.kind !== 'wait') return report;
    await pause(report.outcome.retryAfterMs ?? 2 * SECOND, signal);
    if (signal.aborted) return { outcome: { kind: 'stopped' } };
  }
}

async function run(
  { db, log }: ServiceContext,
  runner: Runner,
  custody: Custody,
  { mask, ...described }: PreparedRun & { step: 1 | 2; prompt: string },
): Promise<Report> {
  const { lease, adopted, signal } = custody;
  // An adopted run may be going on already, and only its runner can stop it.
  if (!adopted && !(await custody.mayStart())) return { outcome: { kind: 'stopped' } };
  const taskLog = openTaskLog({ db, log, mask, part: described, startOver: adopted });
  let noting = Promise.resolve();

  function waiting(reason: string | undefined): void {
    noting = noting.then(() => noteWaiting(db, lease, reason && mask(reason))).catch(() => {});
  }

  function append(text: string): void {
    if (custody.interruption !== 'lost') taskLog.write(text);
  }

  const outcome = await runner
    .run({ ...described, adopted, signal, waiting, log: append })
    .catch(outcomeOfError);
  const lastLogLine = await taskLog.close();
  await noting;
  if (outcome.kind === 'exited') return { outcome, lastLogLine, ...parseResult(mask(outcome.stdout)) };
  if (outcome.kind === 'timeout' && outcome.stdout)
    return { outcome, result: { output: mask(outcome.stdout) } };
  return { outcome: 'reason' in outcome ? { ...outcome, reason: mask(outcome.reason) } : outcome };
}
