import { filesInFolder, filesInSnapshot, formatProblem, watchProject } from '@rouse/config';
import { messageOf, type Problem } from '@rouse/core';
import { type Db, loadLastRevision, saveRevision } from '@rouse/store';
import { type Configuration, type ConfigurationOptions, loadConfiguration } from './configuration.ts';

/** The last configuration that loaded without errors. */
export interface LiveConfig {
  current(): Configuration;
  /** What is wrong with the files as they are now. With an error among these, `current` is older. */
  problems(): Problem[];
  /** Returns the way to stop listening. */
  onChange(listener: (configuration: Configuration) => void): () => void;
  close(): Promise<void>;
}

export async function openLiveConfig(db: Db, options: ConfigurationOptions): Promise<LiveConfig> {
  const { log, settings } = options;
  const listeners = new Set<(configuration: Configuration) => void>();
  let problems: Problem[] = [];

  async function loadFolder(): Promise<Configuration | undefined> {
    const loaded = await loadConfiguration(filesInFolder(settings.dir), options);
    problems = loaded.problems;
    for (const problem of problems)
      log[problem.severity === 'error' ? 'error' : 'warn']({}, formatProblem(problem));
    if (loaded.configuration) await saveRevision(db, loaded.snapshot).catch(warnUnsaved);
    return loaded.configuration;
  }

  function warnUnsaved(error: unknown): void {
    log.warn({ error: messageOf(error) }, 'could not store this revision of the config');
  }

  async function loadLastGood(): Promise<Configuration> {
    const snapshot = await loadLastRevision(db);
    const loaded = snapshot && (await loadConfiguration(filesInSnapshot(snapshot), options));
    if (!loaded?.configuration) {
      const errors = problems.filter(({ severity }) => severity === 'error').map(formatProblem);
      throw new Error(`The project in ${settings.dir} has errors:\n${errors.join('\n')}`);
    }
    log.warn({}, 'the config has errors; starting with the last good revision');
    return loaded.configuration;
  }

  async function reload(): Promise<void> {
    const reloaded = await loadFolder();
    if (!reloaded) return log.warn({}, 'the config has errors; keeping the last good one');
    current = reloaded;
    log.info({ workers: current.workers.size, rules: current.project.rules.length }, 'config reloaded');
    for (const listener of listeners) listener(current);
  }

  // Watching begins first, so that an edit made during the first load is not missed.
  const watcher = watchProject({ dir: settings.dir, env: settings.env }, () => {
    loading = loading.then(reload).catch((error) => log.error({ error: messageOf(error) }, 'reload failed'));
  });
  let current: Configuration;
  let loading = loadFolder().then(async (loaded) => {
    current = loaded ?? (await loadLastGood());
  });
  await loading.catch((error) => {
    watcher.close();
    throw error;
  });

  return {
    current: () => current,
    problems: () => problems,
    onChange(listener) {
      listeners.add(listener);
      return () => listeners.delete(listener);
    },
    async close() {
      watcher.close();
      await loading;
    },
  };
}
