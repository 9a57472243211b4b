import { jsonSchemas } from '@rouse/config';
import { platforms } from '@rouse/providers';
import { print } from '../output/print.ts';

export function schema(file: string): void {
  const schemas = new Map(Object.entries(jsonSchemas(platforms)));
  if (!schemas.has(file))
    throw new Error(`There is no schema "${file}". There are: ${[...schemas.keys()].join(', ')}.`);
  print(JSON.stringify(schemas.get(file), null, 2));
}
