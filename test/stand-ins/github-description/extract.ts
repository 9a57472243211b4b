import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { tempDir } from '../../support/temp-dir.ts';
import { installedPath } from './install.ts';

type Schema = Record<string, unknown>;

/** What the description says of one method on one path. The schemas are JSON Schema, with no references. */
export interface Operation {
  method: string;
  path: string;
  /** The path's parameters that may hold slashes, such as a branch. */
  multiSegment: string[];
  pathSchema: Schema;
  querySchema: Schema;
  body?: { required: boolean; schema: Schema };
  statuses: number[];
}

interface Parameter {
  name: string;
  in: string;
  required?: boolean;
  schema: Schema;
  'x-multi-segment'?: boolean;
}

interface DescribedOperation {
  parameters?: Parameter[];
  requestBody?: { required?: boolean; content: Record<string, { schema: Schema } | undefined> };
  responses: object;
}

interface Description {
  paths: Record<string, Record<string, DescribedOperation>>;
  components: Record<string, Record<string, object>>;
}

const ANNOTATIONS = ['description', 'title', 'example', 'examples', 'default', 'discriminator'];

/** Writes the small part of the 13 MB description that test files need, and returns that file's path. */
export async function extractOperations(): Promise<string> {
  const file = installedPath('@octokit/openapi/generated/api.github.com.json');
  const description: Description = JSON.parse(readFileSync(file, 'utf8'));
  const operations = Object.entries(description.paths).flatMap(([path, methods]) =>
    Object.entries(methods).map(([method, { parameters, requestBody, responses }]) =>
      operationOf(method, path, { ...inlineReferences({ parameters, requestBody }, description), responses }),
    ),
  );
  return join(tempDir({ 'operations.json': JSON.stringify(operations) }), 'operations.json');
}

function inlineReferences<T>(part: T, { components }: Description): T {
  const inline = (_key: string, value: { $ref?: string } | null) => {
    const [, , kind = '', name = ''] = value?.$ref?.split('/') ?? [];
    return components[kind]?.[name] ?? value;
  };
  return JSON.parse(JSON.stringify(part, inline));
}

function operationOf(
  method: string,
  path: string,
  { parameters = [], requestBody, responses }: DescribedOperation,
): Operation {
  const json = requestBody?.content['application/json'];
  return {
    method: method.toUpperCase(),
    path,
    multiSegment: parameters.filter((parameter) => parameter['x-multi-segment']).map(({ name }) => name),
    pathSchema: schemaOfParameters(parameters.filter((parameter) => parameter.in === 'path')),
    querySchema: schemaOfParameters(parameters.filter((parameter) => parameter.in === 'query')),
    body: json && { required: requestBody?.required ?? false, schema: strictSchemaOf(json.schema) },
    statuses: Object.keys(responses).map(Number),
  };
}

function schemaOfParameters(parameters: Parameter[]): Schema {
  return strictSchemaOf({
    type: 'object',
    properties: Object.fromEntries(parameters.map(({ name, schema }) => [name, schema])),
    required: parameters.filter(({ required }) => required).map(({ name }) => name),
  });
}

/** GitHub ignores a property that it does not know, so a misspelt one would do nothing. Here it is refused. */
function strictSchemaOf({ nullable, properties, items, ...rest }: Schema): Schema {
  const strict = Object.fromEntries(
    Object.entries(rest).filter(([keyword]) => !ANNOTATIONS.includes(keyword)),
  );
  if (properties) {
    const entries = Object.entries<Schema>({ ...properties });
    strict.properties = Object.fromEntries(entries.map(([name, schema]) => [name, strictSchemaOf(schema)]));
    strict.additionalProperties ??= false;
  }
  if (items) strict.items = strictSchemaOf({ ...items });
  for (const keyword of ['oneOf', 'anyOf']) {
    const choices = strict[keyword];
    if (Array.isArray(choices)) strict[keyword] = choices.map(strictSchemaOf);
  }
  return nullable ? { anyOf: [strict, { type: 'null' }] } : strict;
}
