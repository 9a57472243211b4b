import { onTestFailed, onTestFinished } from 'vitest';
import { apiAt } from './api.ts';
import { builtPackage } from './built-package.ts';
import { createDatabase, query } from './database.ts';
import { type Files, isolatedEnv, writeFiles } from './project.ts';
import { type Env, type RouseProcess, spawnListening } from './rouse-process.ts';
import { sleepUntil } from './sleep-until.ts';
import { tempDir } from './temp-dir.ts';

export const SERVICES = ['ingress', 'trigger', 'matcher', 'dispatcher', 'responder', 'console'] as const;

const KEY = 'the-api-key-of-this-test';

interface Options {
  env?: Env;
  /** Each in a process of its own, from its own entry point. Default: one `rouse serve`. */
  services?: string[];
  /** More arguments for the first `rouse serve`. */
  args?: string[];
  /** Leave DATABASE_URL unset. */
  embedded?: boolean;
  /** Another build than the run's own. */
  entry?(name: string): string;
}

/** Runs the built Rouse on a project of these files and a fresh database, until the test ends. */
export async function startRouse(files: Files, options: Options = {}) {
  const entry = options.entry ?? (await builtPackage()).entry;
  const dir = tempDir();
  await writeFiles(dir, files);
  const databaseUrl = options.embedded ? '' : (options.env?.DATABASE_URL ?? (await createDatabase()));
  const env = {
    ...isolatedEnv(dir),
    ROUSE_DIR: dir,
    ROUSE_API_KEY: KEY,
    DATABASE_URL: databaseUrl,
    ...options.env,
  };
  const started: RouseProcess[] = [];
  const killers: (() => Promise<unknown>)[] = [];
  const running = () => started.filter((process) => process.isRunning());
  const output = () => started.map((process) => process.output()).join('');
  const urlOf = (service: string) =>
    running().find(({ name }) => name === service || name === 'serve')?.url ?? '';

  onTestFailed(() => console.log(output().slice(-6000)));
  onTestFinished(async () => {
    // An embedded Postgres would outlive a killed server.
    if (options.embedded) await Promise.all(running().map((process) => process.stop()));
    await Promise.all(killers.map((kill) => kill()));
  });

  /** Starts one more process: `serve`, or a service by name. */
  async function spawn(name: string, more: { args?: string[]; env?: Env } = {}) {
    const argv = name === 'serve' ? [entry('rouse'), 'serve', dir, ...(more.args ?? [])] : [entry(name)];
    const process = await spawnListening(name, argv, { ...env, ...more.env }, (kill) => killers.push(kill));
    started.push(process);
    return process;
  }

  await Promise.all((options.services ?? ['serve']).map((name) => spawn(name, { args: options.args })));

  return {
    ...apiAt({ console: () => urlOf('console'), ingress: () => urlOf('ingress') }, KEY),
    dir,
    env,
    key: KEY,
    databaseUrl,
    get url() {
      return urlOf('console');
    },
    /** Those that are running. */
    get processes() {
      return running();
    },
    urlOf,
    spawn,
    output,
    sql: (text: string) => query(databaseUrl, text),
    write: (changed: Files) => writeFiles(dir, changed),
    /** The metrics of every process. */
    async metrics() {
      const pages = await Promise.all(
        running().map(async ({ url }) => (await fetch(`${url}/metrics`)).text()),
      );
      return pages.join('');
    },
    /** Writes the files, and waits until every process has reloaded. */
    async reconfigure(changed: Files) {
      const reloads = (process: RouseProcess) => process.output().split('"config reloaded"').length;
      const before = new Map(running().map((process) => [process, reloads(process)]));
      await writeFiles(dir, changed);
      await sleepUntil(() => [...before].every(([process, count]) => reloads(process) > count), 'a reload');
    },
    async restart() {
      const stopping = running();
      await Promise.all(stopping.map((process) => process.stop()));
      await Promise.all(stopping.map(({ name }) => spawn(name)));
    },
  };
}

export type Rouse = Awaited<ReturnType<typeof startRouse>>;
