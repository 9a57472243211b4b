import { parseRepository } from './repository.ts';

/** `owner/name` from a git remote, as a URL or as `git@host:owner/name.git`. Undefined for a local path. */
export function repositoryOfRemote(remote: string): string | undefined {
  const [, path = ''] =
    /^(?:(?:https?|ssh|git):\/\/[^/]+\/|[^/:]+:(?!\/\/)\/?)(.+)$/.exec(remote.trim()) ?? [];
  const fullName = path.replace(/(\.git)?\/?$/, '');
  return parseRepository(fullName) && fullName;
}
