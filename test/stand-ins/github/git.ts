import { gitPathOf, passwordOf, refuseGit, serveGit } from '../git/http-backend.ts';
import { matchesBranch } from '../git/matches-branch.ts';
import type { PushRefusal, RefUpdate } from '../git/push.ts';
import type { SeenRequest, StandInResponse } from '../server.ts';
import { allows, type Grant, isCovered } from './auth.ts';
import { isSame } from './endpoint.ts';
import type { Repository } from './repository.ts';

type GrantOf = (request: SeenRequest, token: string) => Grant | undefined;

export async function handleGit(
  request: SeenRequest,
  repositories: Repository[],
  grantOf: GrantOf,
): Promise<StandInResponse> {
  const { name, pushes } = gitPathOf(request);
  const repository = repositories.find(({ fullName }) => isSame(fullName, name));
  const grant = grantOf(request, passwordOf(request));
  const isOpenToAll = repository?.private === false && !pushes;
  if (!grant && !isOpenToAll) return refuseGit(401, 'Invalid username or token.');
  if (!repository?.git || (repository.private && !isCovered(grant, repository)))
    return refuseGit(404, 'Repository not found.');
  const isAllowed = grant && isCovered(grant, repository) && allows(grant.permissions, 'contents', pushes);
  if (!isAllowed && !isOpenToAll) return refuseGit(403, 'Write access to repository not granted.');
  return serveGit(
    request,
    repository.git,
    (update) => protectionOf(repository, update) ?? workflowRefusalOf(update, grant),
  );
}

function protectionOf(repository: Repository, { ref }: RefUpdate): PushRefusal | undefined {
  if (repository.bypassesProtection || !ref.startsWith('refs/heads/')) return undefined;
  const branch = ref.slice('refs/heads/'.length);
  const rule = '- Changes must be made through a pull request.';
  if (matchesBranch(repository.rulesetBranches, branch)) {
    const message = `error: GH013: Repository rule violations found for ${ref}.\n${rule}`;
    return { reason: 'push declined due to repository rule violations', message };
  }
  if (!matchesBranch(repository.protectedBranches, branch)) return undefined;
  const message = `error: GH006: Protected branch update failed for ${ref}.\n${rule}`;
  return { reason: 'protected branch hook declined', message };
}

function workflowRefusalOf({ addedPaths }: RefUpdate, grant: Grant | undefined): PushRefusal | undefined {
  if (grant?.permissions.workflows === 'write') return undefined;
  const path = addedPaths().find((each) => each.startsWith('.github/workflows/'));
  if (path === undefined) return undefined;
  const [who, needed] = grant?.login.endsWith('[bot]')
    ? ['a GitHub App', '`workflows` permission']
    : ['a Personal Access Token', '`workflow` scope'];
  return { reason: `refusing to allow ${who} to create or update workflow \`${path}\` without ${needed}` };
}
