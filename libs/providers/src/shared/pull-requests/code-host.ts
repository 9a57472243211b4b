import type { CheckoutSource } from '@rouse/core';
import type { Author } from '@rouse/git';

/** A pull or merge request, as its platform has it now. */
export interface PullRequest {
  number: number;
  url: string;
  isOpen: boolean;
  isFromFork: boolean;
  /** The branch that it proposes, and that branch's last commit, which outlives the branch. */
  branch: string;
  head: string;
  author?: string;
  description: string;
  labels: string[];
}

export interface NewRequest {
  branch: string;
  baseBranch: string;
  title: string;
  /** Markdown, not yet escaped, cut or marked. */
  body: string;
  draft: boolean;
  labels: string[];
}

/** One repository on one platform, for the action at hand. */
export interface CodeHost {
  /** "pull request" or "merge request". */
  noun: string;
  /** The request that the event is about, if it is about one. */
  requestNumber?: number;
  /** The issue that the event is about, if it is about one. */
  issueNumber?: number;
  /** The branch that the event is about, if any. Only a hint: it may be a tag, or a fork's branch. */
  eventBranch?: string;

  remote(): Promise<Pick<CheckoutSource, 'url' | 'credential'>>;
  /** Who Rouse is there. A token may have no user, and then no `login`. */
  self(): Promise<{ login?: string; author: Author }>;
  defaultBranch(): Promise<string>;
  /** Also for a branch that does not exist yet, as far as the token can tell. */
  isProtected(branch: string): Promise<boolean>;
  readRequest(number: number): Promise<PullRequest>;
  /** The first request from this branch of the repository, in any state. */
  findRequest(branch: string): Promise<PullRequest | undefined>;
  /** It has no `request` if the platform says that the branch already has one. */
  openRequest(
    request: NewRequest,
    beforeSend: () => Promise<void>,
  ): Promise<{ request?: PullRequest; warning?: string }>;
  /** Where `openRequest` cannot set labels. Returns a warning if they were refused. */
  addLabels?(request: PullRequest, labels: string[]): Promise<string | undefined>;
  /** The `echoKey` of each event that this push will cause. */
  pushKeys(push: { branch: string; commit: string; isNewBranch: boolean }): string[];
  /** Called when git's server refuses a fetch or push for good. Returns what a person can do about it. */
  onRefusal?(message: string): string | undefined;
}
