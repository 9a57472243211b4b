import { onTestFinished } from 'vitest';
import { startGitHub } from '../stand-ins/github.ts';
import { startRouse } from './rouse.ts';

export const FILES = {
  'add.js': 'const add = (a, b) => a - b;\n',
  'old.txt': 'Gone soon.\n',
  'run.sh': 'true\n',
};

/** Every sort of edit that an approver could overlook. */
export const ODD_EDITS = String.raw`
  printf 'const add = (a, b) => a + b; // \342\200\256 <img src=x onerror=alert(1)>\r\033[2Kfine\n' > add.js
  printf 'caf\351\n' > 'two words.txt'
  printf 'x\n' > "$(printf 'line\nbreak')"
  printf '\000\001\377' > logo.bin
  ln -s run.sh link
  chmod +x run.sh
  rm old.txt`;

const FIX = {
  pull_request: { title: 'Fix add()', body: 'It subtracted.' },
  comment: { body: 'Fixed.' },
};

/** A Rouse whose worker `w` runs an issue's body as a shell script in a checkout, and then answers with `FIX`. */
export async function startEditingWorker(policy: object, moreWorkers: Record<string, object> = {}) {
  const hub = await startGitHub();
  onTestFinished(hub.close);
  const repo = hub.addGitRepository('acme/app', FILES);
  const worker = {
    command: ['sh', '-c', 'sh -e >&2 && echo "$0"', JSON.stringify(FIX)],
    checkout: true,
    policy,
    events: [{ source: 'github', on: ['issues.opened'], prompt: '{{.body}}' }],
  };
  const workers = Object.entries({ w: {}, ...moreWorkers }).map(([name, more]) => [
    `workers/${name}.yml`,
    { name, ...worker, ...more },
  ]);
  const rouse = await startRouse({
    ...Object.fromEntries(workers),
    'secrets.yml': { github: { ...hub.secrets, read_token: hub.readToken } },
  });

  async function edit(script: string) {
    const issue = repo.addIssue({ body: script });
    return { issue, eventId: await rouse.deliver('github', hub.issueDelivery(issue)) };
  }
  return { hub, repo, rouse, edit };
}

export const HELD_PULL_REQUEST = { pull_request: { allow: true }, hold: ['pull_request'] };
