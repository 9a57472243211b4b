import type { Logger } from './logger.ts';
import type { Provider } from './provider.ts';

export interface PluginContext {
  env: Record<string, string | undefined>;
  log: Logger;
}

type Providers = Provider | Provider[];

/** A plug-in module's default export. */
export type Plugin = Providers | ((context: PluginContext) => Providers | Promise<Providers>);
