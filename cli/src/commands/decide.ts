import { createInterface } from 'node:readline';
import { diffSchema, type HeldActionView, type TaskView, taskSchema } from '@rouse/console/schemas';
import { type Client, type ClientOptions, createClient } from '../client.ts';
import { describeState } from '../output/describe.ts';
import { describeHeldActions } from '../output/describe-hold.ts';
import { counted, printable, report } from '../output/print.ts';
import { findTask, taskIdOf } from './find-task.ts';

type DecideOptions = ClientOptions & { digest?: string; yes?: boolean };

/** Approves or rejects what a task is held with, or one of its actions. */
export async function decide(
  decision: 'approve' | 'reject',
  id: string,
  options: DecideOptions,
): Promise<void> {
  const client = createClient(options);
  const { task, actionId } = await findTask(client, await taskIdOf(client, id));
  const chosen =
    task.hold?.actions.filter((action) => actionId === undefined || action.id === actionId) ?? [];
  const current = actionId === undefined ? task.hold?.digest : chosen[0]?.digest;
  // An empty digest matches nothing: if nothing is held now, what is held a moment later is not approved unseen.
  const digest = options.digest ?? current ?? '';

  const isCurrent = digest === current || digest === task.hold?.digest;
  if (decision === 'approve' && chosen.length > 0 && isCurrent) await confirm(client, task, chosen, options);

  const path = actionId === undefined ? `/task/${task.id}` : `/action/${actionId}`;
  report(await client.post(`${path}/${decision}`, taskSchema, { digest }), options, describeState);
}

export async function readHeldActions(
  client: Client,
  task: TaskView,
  actions: HeldActionView[],
): Promise<string[]> {
  const needsDiff = actions.some((action) => action.pushes_change);
  const diff = needsDiff ? await client.get(`/task/${task.id}/diff`, diffSchema) : undefined;
  return describeHeldActions(task, actions, diff);
}

/** Prints the actions. On a terminal it then asks, and throws unless the answer is yes. */
async function confirm(
  client: Client,
  task: TaskView,
  actions: HeldActionView[],
  { json, yes }: DecideOptions,
): Promise<void> {
  const mustAsk = process.stdin.isTTY && !yes;
  // Whoever is asked must see it, even if stdout goes to a file.
  const output = json || (mustAsk && !process.stdout.isTTY) ? process.stderr : process.stdout;
  const lines = await readHeldActions(client, task, actions);
  output.write(`${printable(lines.join('\n')).trimStart()}\n\n`);
  if (!mustAsk) return;
  output.write(`Approve ${counted(actions.length, 'action')}? [y/N] `);
  if (!/^y(es)?$/i.test((await readLine()).trim())) throw new Error('Nothing was approved.');
}

/** Empty at the end of the input. */
async function readLine(): Promise<string> {
  const lines = createInterface({ input: process.stdin });
  const { value = '' } = await lines[Symbol.asyncIterator]().next();
  lines.close();
  return value;
}
