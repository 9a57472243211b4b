import { gitPathOf, passwordOf, refuseGit, runBackend } from './git/http-backend.ts';
import { createGitRepository, type FileChanges, type GitRepository } from './git/repository.ts';
import { type SeenRequest, startServer } from './server.ts';

export interface GitServer {
  /** A repository is at `URL/NAME.git`. */
  url: string;
  /**
   * Adds a commit of exactly these files to `ref`, making the repository if need be. Returns its SHA. A file that
   * starts with `#!` is executable.
   */
  commit(repository: string, files: Record<string, string>, ref?: string): string;
  close(): Promise<void>;
}

interface GitServerOptions {
  /** The password that every request must carry, under any user name. */
  token: string;
  host?: string;
  /** Speak git's older protocol, in which only a commit at the tip of a ref can be asked for by its SHA. */
  tipsOnly?: boolean;
}

/** A real git server behind a token check, for tests that need no platform. */
export async function startGitServer({ token, host, tipsOnly }: GitServerOptions): Promise<GitServer> {
  const repositories = new Map<string, GitRepository>();

  function handle(request: SeenRequest) {
    if (passwordOf(request) !== token) return refuseGit(401, '');
    const git = repositories.get(gitPathOf(request).name);
    if (!git) return refuseGit(404, '');
    if (tipsOnly) delete request.headers['git-protocol'];
    return runBackend(request, git.dir);
  }

  function addRepository(name: string): GitRepository {
    const git = createGitRepository({ hiddenRefs: 'refs/pull' });
    if (tipsOnly) git.run('config', '--remove-section', 'uploadpack');
    repositories.set(name, git);
    return git;
  }

  const server = await startServer({ handle, rateLimited: () => ({ status: 429 }) }, { host });
  return {
    url: server.url,
    commit(name, files, ref = 'refs/heads/main') {
      const git = repositories.get(name) ?? addRepository(name);
      const parent = git.sha(ref) ?? null;
      const changes: FileChanges = {};
      for (const path of Object.keys(parent ? git.modes(parent) : {})) changes[path] = null;
      for (const [path, text] of Object.entries(files))
        changes[path] = text.startsWith('#!') ? { executable: text } : text;
      return git.commit(changes, { ref, parent });
    },
    async close() {
      await server.close();
      for (const git of repositories.values()) git.remove();
    },
  };
}
