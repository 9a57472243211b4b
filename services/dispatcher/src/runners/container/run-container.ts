import { execFile } from 'node:child_process';
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { messageOf, tailOf } from '@rouse/core';
import type { LocalRun } from '../local/local-run.ts';
import { runProgram } from '../local/run-program.ts';
import { outOfMemory, programNotFound } from '../outcomes.ts';
import { argvOf } from '../placement.ts';
import { containerEnv, PROMPT_FILE } from '../program-env.ts';
import type { Outcome, Run } from '../runner.ts';
import {
  CONTAINER_USER,
  hardeningOptions,
  memoryLimit,
  mountOptions,
  programOptions,
} from './container-options.ts';
import type { Engine } from './engine.ts';

interface Container {
  engine: Engine;
  name: string;
  image: string;
  hostEnv: NodeJS.ProcessEnv;
  privatePaths: string[];
}

/** Creates the container and runs it to its end. The caller removes it. */
export async function runContainer(container: Container, run: Run, local: LocalRun): Promise<Outcome> {
  const { engine, name, image } = container;
  const { folder, signal } = local;
  try {
    await create(container, run, local);
  } catch (error) {
    if (signal.aborted) return signal.reason;
    return {
      kind: 'failed',
      reason: `The image ${image} could not be pulled or set up: ${messageOf(error)}`,
    };
  }

  const hasStdin = run.worker.program.kind !== 'image';
  let lastOutput = '';
  // The attached client hands SIGTERM on to the container.
  const outcome = await runProgram({
    argv: [engine.name, 'start', '--attach', ...(hasStdin ? ['--interactive'] : []), name],
    env: container.hostEnv,
    cwd: folder.root,
    scratch: folder.root,
    inputFile: hasStdin ? join(folder.inputs, PROMPT_FILE) : undefined,
    signal,
    log(text) {
      lastOutput = tailOf(lastOutput + text, 500);
      run.log(text);
    },
  });
  if (outcome.kind !== 'exited' || outcome.exitCode === 0) return outcome;
  return (await explainFailure(container, run, lastOutput.trim())) ?? outcome;
}

async function create(
  { engine, name, image, privatePaths }: Container,
  run: Run,
  local: LocalRun,
): Promise<void> {
  const { folder, signal } = local;
  if (process.getuid?.() === 0) {
    await promisify(execFile)('chown', [
      '-hR',
      CONTAINER_USER,
      folder.inputs,
      ...(run.checkout ? [folder.checkout] : []),
    ]);
  }

  // Arguments are public. What a line of the file cannot hold goes through the client's own environment.
  const variables = Object.entries(containerEnv(run));
  const fitsLine = ([, value]: [string, string]) => !/[\r\n]/.test(value) && value.length < 16_000;
  const unfit = variables.filter((variable) => !fitsLine(variable));
  const envFile = join(folder.root, 'env');
  await writeFile(
    envFile,
    variables
      .filter(fitsLine)
      .map(([key, value]) => `${key}=${value}\n`)
      .join(''),
  );

  const options = [
    `--name=${name}`,
    // As process 1, the program would not be ended by SIGTERM.
    '--init',
    `--env-file=${envFile}`,
    ...unfit.map(([key]) => `--env=${key}`),
    ...hardeningOptions(run, engine),
    ...mountOptions(run, folder, privatePaths),
    ...programOptions(run, image),
  ];
  await engine.call(['create', ...options], { env: Object.fromEntries(unfit), signal });
}

/** Resolves with nothing if the exit code is the program's own. */
async function explainFailure(
  { engine, name, image }: Container,
  run: Run,
  lastOutput: string,
): Promise<Outcome | undefined> {
  const state = await engine.call(['inspect', '--format={{.State.Status}} {{.State.OOMKilled}}', name]);
  const [status, oomKilled] = state.split(' ');
  if (oomKilled === 'true') return outOfMemory(`${Math.round(memoryLimit(run) / 1024 ** 2)}Mi`);
  if (status === 'running')
    return { kind: 'lost', reason: `${engine.name} lost the container: ${lastOutput}` };
  if (/(failed to exec pid1|FATAL tini.* exec).*No such file/.test(lastOutput)) {
    return programNotFound(argvOf(run, 'image')[0] ?? 'ENTRYPOINT', `in the image ${image}`);
  }
  if (status === 'exited' || status === 'stopped') return undefined;
  return { kind: 'failed', reason: `The container could not start: ${lastOutput}` };
}
