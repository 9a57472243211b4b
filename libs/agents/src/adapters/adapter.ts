import type { JsonObject } from '@rouse/core';

export type Env = Record<string, string | undefined>;

/** Starts one vendor's CLI and reads its output. */
export interface Adapter {
  open(options: SessionOptions): Promise<Session>;
}

export interface SessionOptions {
  env: Env;
  /** The answer's JSON Schema, if a structured answer is needed. */
  schema?: JsonObject;
  workDir: string;
  /** `workDir` holds untrusted code, so the agent settings in it must not load. */
  isCheckout: boolean;
  /** The agent may open a pull request, so it may edit `workDir`, unless its worker's own settings say otherwise. */
  mayEdit: boolean;
  /** An empty folder, removed after the run. */
  scratchDir: string;
  log(line: string): void;
  /** Stops the CLI and fails the run. */
  giveUp(cause: string): void;
}

/** One run of a CLI, which takes its prompt on stdin and prints one JSON event a line. */
export interface Session {
  args: string[];
  env?: Env;
  cwd?: string;
  /** Instructions that only this CLI needs, sent before the prompt. */
  instructions?: string;
  /** Events of an unknown shape are ignored, since each release adds some. */
  read(event: unknown): void;
  /** Called once the CLI has ended, whether or not it succeeded. */
  report(): Promise<Report>;
}

export interface Report {
  /** The final message: JSON or prose. */
  answer?: string;
  error?: string;
  usage: Usage;
}

export interface Usage {
  model?: string;
  /** `input` includes cached tokens. */
  tokens?: { input: number; output: number };
  costUsd?: number;
}
