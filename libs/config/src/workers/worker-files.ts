import { posix } from 'node:path';
import { type CueFile, readCueFile } from '../cue/cue-file.ts';
import type { ProjectReader } from '../files/project-reader.ts';
import { workerName } from '../schemas/names.ts';
import type { Entry } from '../yaml/entry.ts';
import { readAs } from '../yaml/read-as.ts';
import { type WrittenWorker, workerSchema } from './worker-schema.ts';

const FOLDER = 'workers';

const ADVICE = new Map([
  ['dry_run', 'Move it under "policy": until then, results are posted.'],
  ['hold', 'Move it under "policy": until then, nothing waits for approval.'],
  ['sanitize', 'Move it under "policy".'],
  ['host', "Set DOCKER_HOST in the server's environment, or run on Kubernetes."],
  ['lifecycle', 'Every task gets a new container. For a server that keeps running, use "endpoint".'],
  ['expose', 'A task\'s container opens no port. For a server that you run yourself, use "endpoint".'],
  ['api_key', "A task's container opens no port, so it needs no key. Remove it."],
  ['credentials', 'No login is mounted from the host. Put a token in secrets.yml and name it with "token".'],
  ['plugins', 'Install the agent\'s plug-ins in an image of your own, and name it with "docker.image".'],
]);

/** A file with errors still has a name, so that what refers to it is not reported too. */
export interface WorkerFile {
  name: string;
  entry?: Entry;
  written?: WrittenWorker;
  cue?: CueFile;
}

export function readWorkerFiles(reader: ProjectReader): WorkerFile[] {
  const paths = reader.listYaml(FOLDER).filter((path) => !/[./]cue\.ya?ml$/.test(path));
  const files = paths.flatMap((path) => readWorkerFile(path, reader) ?? []);
  refuseRepeats(files, 'name', ({ name }) => name);
  refuseRepeats(files, 'id', ({ written }) => written?.id);
  return files;
}

function readWorkerFile(path: string, reader: ProjectReader): WorkerFile | undefined {
  const fileName = posix.parse(path).name;
  const file = reader.read(path);
  const entry = file && reader.parse(file);
  if (!entry) return { name: fileName };
  if (!entry.isSet) return undefined;

  // Elsewhere a misplaced key is a warning. Here, ignoring it would push what was meant to wait.
  if (entry.at('hold').isSet && entry.at('policy', 'pull_request').isSet)
    entry.at('hold').error('A worker that may push cannot have "hold" outside "policy".');
  const written = readAs(entry, workerSchema, ADVICE);
  const name = String(entry.at('name').value ?? fileName).trim();
  if (!entry.at('name').isSet && !workerName.safeParse(name).success) {
    entry.error('This file\'s name cannot serve as the worker\'s. Add a "name".');
  }
  const cueText =
    typeof entry.at('cue').value === 'string' && reader.readNamed(entry.at('cue'), ['.', FOLDER]);
  return { name, entry, written, cue: cueText ? readCueFile(cueText, reader) : undefined };
}

function refuseRepeats(
  files: WorkerFile[],
  key: string,
  valueIn: (file: WorkerFile) => string | undefined,
): void {
  const taken = new Map<string, Entry>();
  for (const file of files) {
    const value = valueIn(file);
    if (value === undefined || !file.entry) continue;
    const earlier = taken.get(value);
    if (earlier)
      file.entry.at(key).error(`The worker at ${earlier.place} has the ${key} "${value}" too. Change one.`);
    else taken.set(value, file.entry.at(key));
  }
}
