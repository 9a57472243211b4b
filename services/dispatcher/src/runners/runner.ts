import type { CheckoutSource, JsonObject, Worker } from '@rouse/core';

/** How long a program has between SIGTERM and SIGKILL. */
export const KILL_AFTER_SECONDS = 5;

/** One run of a worker's program. */
export interface Run {
  taskId: string;
  /** From 1. With `taskId` and `step` it names the run, so that starting it twice adopts it. */
  attempt: number;
  /** 2 for the second run that an `output_prompt` asks for. */
  step: 1 | 2;
  worker: Worker;
  prompt: string;
  /** What the program finds at `$ROUSE_EVENT_FILE`, and an endpoint gets as `context`. */
  event: JsonObject;
  /** The worker's own variables and token. The runner adds PATH, HOME, locale and the two file paths. */
  env: Record<string, string>;
  /** The absolute workspace folder: the working directory unless the worker has a `cwd` or a checkout. */
  workspace: string;
  checkout?: CheckoutSource;
  /** Another dispatcher began this run and is gone. */
  adopted: boolean;
  /** Whether the run is still this dispatcher's to start. Ask again before each new try. */
  mayStart(): Promise<boolean>;
  /** Takes stderr as it comes. An adopted run's log starts over from its first line. */
  log(text: string): void;
  /** Says why the run has not started yet, in words; undefined once it has. */
  waiting(reason: string | undefined): void;
  /** Cancels: stop the program, remove what it leaves, then resolve with `stopped`. */
  signal: AbortSignal;
}

export type Outcome =
  /** `stdout` is whole. More than `MAX_RESULT_BYTES` of it is `failed`. */
  | { kind: 'exited'; exitCode: number; stdout: string }
  /** `stdout` is what it had printed by then, where the runner can tell. */
  | { kind: 'timeout'; stdout?: string }
  /** It cannot work as configured (bad image, missing program, out of memory). Not retried. */
  | { kind: 'failed'; reason: string }
  /** The infrastructure failed (eviction, unreachable endpoint). Retried up to the worker's `attempts`. */
  | { kind: 'lost'; reason: string }
  /** It never started and should be tried again later (429, a quota). Costs no attempt. */
  | { kind: 'wait'; reason: string; retryAfterMs?: number }
  /** `signal` aborted; or, for a runner whose runs outlive it, it was closed and the run goes on. */
  | { kind: 'stopped' };

export type RunId = Pick<Run, 'taskId' | 'attempt'>;

/** Picks, from the attempts that have left something behind, those that are still under way. */
export type StillRunning = (found: RunId[]) => Promise<RunId[]>;

export interface Runner {
  /** Whether a run goes on without its dispatcher, for another to adopt. */
  outlivesDispatcher: boolean;
  /** Enforces `worker.timeoutMs`. Every foreseen failure is an outcome; a rejection counts as `lost`. */
  run(run: Run): Promise<Outcome>;
  /** Removes what every step of an attempt left. Called once its outcome is committed, or it is cancelled. */
  release?(id: RunId): Promise<void>;
  /** Removes leftovers of attempts that `stillRunning` does not return. Called now and then. */
  collect?(stillRunning: StillRunning): Promise<void>;
  /** Lets go of connections. Runs that outlive the dispatcher resolve with `stopped`, and go on. */
  close?(): Promise<void>;
}
