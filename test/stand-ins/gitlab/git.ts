import { gitPathOf, passwordOf, refuseGit, serveGit } from '../git/http-backend.ts';
import { matchesBranch } from '../git/matches-branch.ts';
import type { SeenRequest, StandInResponse } from '../server.ts';
import type { Project } from './project.ts';
import { BOT } from './users.ts';

export interface Tokens {
  token: string;
  /** Has only the scopes `read_api` and `read_repository`. */
  readToken?: string;
}

export async function handleGit(
  request: SeenRequest,
  projects: Project[],
  { token, readToken }: Tokens,
): Promise<StandInResponse> {
  const { name, pushes } = gitPathOf(request);
  const project = projects.find(({ path }) => path.toLowerCase() === name.toLowerCase());
  const password = passwordOf(request);
  const isOpenToAll = project?.isPublic && !pushes && password === '';
  if (password !== token && password !== readToken && !isOpenToAll)
    return refuseGit(401, 'HTTP Basic: Access denied.');
  if (!project?.git)
    return refuseGit(
      404,
      "The project you were looking for could not be found or you don't have permission to view it.",
    );
  if (pushes && password !== token) return refuseGit(403, 'You are not allowed to upload code.');
  if (pushes && (project.members[BOT.id] ?? 0) < 30)
    return refuseGit(403, 'You are not allowed to push code to this project.');
  return serveGit(request, project.git, ({ ref }) => {
    if (mayPush(project, ref.replace(/^refs\/heads\//, ''))) return undefined;
    const message = 'GitLab: You are not allowed to push code to protected branches on this project.';
    return { reason: 'pre-receive hook declined', message };
  });
}

export function mayPush({ members, protectedBranches }: Project, branch: string): boolean {
  return (members[BOT.id] ?? 0) >= (matchesBranch(protectedBranches, branch) ? 40 : 30);
}
