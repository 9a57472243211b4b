import { type Call, startWorkers } from './endpoint-worker.ts';
import { FULL_RESULT, onPull, startHub } from './github-project.ts';
import { startRouse } from './rouse.ts';

/** A Rouse whose one worker takes one pull request, and writes back to GitHub's stand-in. */
export async function startPullReviewer(
  worker: object = {},
  answer: (call: Call) => unknown = () => FULL_RESULT,
  { asApp = false } = {},
) {
  const { hub, repo } = await startHub();
  const pull = repo.addPull({ labels: ['needs review'] });
  const workers = await startWorkers(answer);
  const github = asApp ? hub.appSecrets() : hub.secrets;
  const rouse = await startRouse({
    ...workers.files({ w: { ...onPull(), ...worker } }),
    'secrets.yml': { github },
  });
  const send = () => rouse.deliver('github', hub.pullRequestDelivery(pull));
  const ledger = async (id: string) =>
    (await rouse.event(id)).tasks[0].actions.map(({ kind, state }) => `${kind} ${state}`);
  return { hub, repo, pull, workers, rouse, send, ledger };
}
