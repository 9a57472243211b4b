import type { CheckoutSource } from '@rouse/core';

export type Remote = Pick<CheckoutSource, 'url' | 'credential'>;

export interface CheckoutRequest extends CheckoutSource {
  /** How many commits of history to fetch. 0 is all of them. Default: 1. */
  depth?: number;
  /** If set, submodules are fetched. Only these repositories are sent a credential. */
  submodules?: Remote[];
}

export interface CheckoutFolders {
  /** Where the program works. */
  checkout: string;
  /** Records what was checked out. It must be out of the program's reach. */
  snapshot: string;
}

export interface CheckoutContext {
  /** This machine's environment. Git gets only what it needs to reach a server. */
  env: NodeJS.ProcessEnv;
  signal?: AbortSignal;
  /** Takes a sentence about something that was left out. */
  log(line: string): void;
}
