import { pathToFileURL } from 'node:url';
import { describeIssues, messageOf, type PluginContext, type Provider } from '@rouse/core';
import { z } from 'zod';
import { resolveOwnPackage } from './resolve-own-package.ts';

const method = z.custom((value) => typeof value === 'function', 'expected a function');

const providerShape = z.strictObject({
  name: z.string().regex(/^[a-z0-9][a-z0-9_-]{0,62}$/i, 'expected letters, digits, "-" and "_"'),
  repliesWithOutput: z.boolean().optional(),
  source: z.object({ parse: method, authenticate: method.optional(), verify: method.optional() }).optional(),
  trigger: z.object({ start: method }).optional(),
  hydrator: z.object({ provides: method, hydrate: method }).optional(),
  responder: z.object({ perform: method }).optional(),
  repositories: z.object({ isTrusted: method, locate: method }).optional(),
});

// Parsing would copy the parts and lose their `this`, so the original is checked and kept.
function assertProvider(value: unknown): asserts value is Provider {
  const { error } = providerShape.safeParse(value);
  if (error) throw new Error(`it is not a provider: ${describeIssues(error)}`);
}

export async function providersOf(plugin: unknown, context: PluginContext): Promise<Provider[]> {
  const provided: unknown = typeof plugin === 'function' ? await plugin(context) : plugin;
  return [provided].flat().map((provider: unknown) => {
    assertProvider(provider);
    return provider;
  });
}

export async function importPlugin(file: string, context: PluginContext): Promise<Provider[]> {
  resolveOwnPackage();
  try {
    const module: { default?: unknown } = await import(pathToFileURL(file).href);
    if (module.default === undefined) throw new Error('it has no default export');
    return await providersOf(module.default, context);
  } catch (error) {
    throw new Error(`The plug-in ${file} cannot be used: ${messageOf(error)}`);
  }
}
