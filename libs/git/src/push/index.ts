export { applyPatch, replayOnto } from './build-tree.ts';
export { fetchHistory, fetchTrees, hasCommitSaying, listBranches } from './fetch-objects.ts';
export { inspectTree } from './inspect-tree.ts';
export { type Author, commitTree, pushNewBranch, pushOnto } from './push-commit.ts';
export { type ScratchRepository, withScratchRepository } from './scratch-repository.ts';
