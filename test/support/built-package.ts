import { join } from 'node:path';
import { runResource } from './run-resource.ts';

export interface BuiltPackage {
  /** Laid out as the installed package is. */
  dir: string;
  /** The file to run with Node: `entry('rouse')`, `entry('ingress')`. */
  entry(name: string): string;
}

/** The sources as they are now, built once for the run in a folder of its own. */
export async function builtPackage(): Promise<BuiltPackage> {
  const dir = await runResource('package');
  return { dir, entry: (name) => join(dir, 'dist', 'lib', `${name}.js`) };
}
