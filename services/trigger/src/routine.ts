import type { EventDraft, Json, Logger } from '@rouse/core';
import type { Clock } from './clock.ts';

/** One schedule, watcher or poller. The leader runs it until it leaves the config. */
export interface Routine {
  name: string;
  source: string;
  /** Names its state in Postgres. */
  scope: string;
  /** A reload restarts the routine only if this differs. */
  settings: unknown;
  /** It learns what nobody can look up later, so it goes on while Postgres is away. */
  outlastsOutage?: boolean;
  /** Runs until `context.signal` aborts, or it has nothing more to do. If it throws, it is run again. */
  run(context: RoutineContext): Promise<void>;
}

export interface Step {
  events?: EventDraft[];
  remember?: Record<string, Json>;
  forget?: string[];
}

export interface RoutineContext {
  clock: Clock;
  signal: AbortSignal;
  log: Logger;
  /** The same for every replica and reload of one start of Rouse. */
  launch: string;
  recall(): Promise<Map<string, Json>>;
  /** Emits the events and moves the state on, in one transaction. */
  commit(step: Step): Promise<void>;
  /** How many more events the subscription of this name can emit without a task being dropped. */
  room(): Promise<number>;
}
