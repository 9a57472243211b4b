import { messageOf } from '@rouse/core';
import { type CheckoutRequest, checkOut, collectChange } from '@rouse/git';
import { maxPatchBytes, mayHaveEdited } from '../changes.ts';
import { checkoutFailure } from '../checkout-failure.ts';
import { rethrowCodingError } from '../coding-errors.ts';
import type { Outcome, Run } from '../runner.ts';
import type { RunFolder, RunFolders } from './run-folders.ts';

export interface LocalHost {
  /** The dispatcher's own environment. */
  env: NodeJS.ProcessEnv;
  folders: RunFolders;
}

export interface LocalRun {
  folder: RunFolder;
  /** Aborts at the timeout or on cancel, with that outcome as its reason. */
  signal: AbortSignal;
}

/** Gives `start` what every run on this machine needs: its files, its checkout and its timeout. */
export async function withLocalRun(
  run: Run,
  host: LocalHost,
  start: (local: LocalRun) => Promise<Outcome>,
): Promise<Outcome> {
  const folder = await host.folders.create(run);
  const interruption = new AbortController();
  const timer = setTimeout(
    () => interruption.abort({ kind: 'timeout' } satisfies Outcome),
    run.worker.timeoutMs,
  );
  const cancel = () => interruption.abort({ kind: 'stopped' } satisfies Outcome);
  if (run.signal.aborted) cancel();
  run.signal.addEventListener('abort', cancel);
  try {
    const local = { folder, signal: interruption.signal };
    return await (run.checkout ? inCheckout(run, run.checkout, host, local, start) : start(local));
  } finally {
    clearTimeout(timer);
    run.signal.removeEventListener('abort', cancel);
    await host.folders.remove(folder.root);
  }
}

export function variablesMatching(env: NodeJS.ProcessEnv, names: RegExp): NodeJS.ProcessEnv {
  return Object.fromEntries(Object.entries(env).filter(([name]) => names.test(name)));
}

async function inCheckout(
  run: Run,
  request: CheckoutRequest,
  { env }: LocalHost,
  local: LocalRun,
  start: (local: LocalRun) => Promise<Outcome>,
): Promise<Outcome> {
  const { folder, signal } = local;
  try {
    await checkOut(request, folder, { env, signal, log: (line) => run.log(`${line}\n`) });
  } catch (error) {
    if (signal.aborted) return signal.reason;
    rethrowCodingError(error);
    return checkoutFailure(request, messageOf(error));
  }

  const outcome = await start(local);
  if (!mayHaveEdited(outcome) || outcome.change) return outcome;
  const change = await collectChange(folder, { env, maxBytes: maxPatchBytes(run.worker) });
  return { ...outcome, change };
}
