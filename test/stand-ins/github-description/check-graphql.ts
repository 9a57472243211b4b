import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import type { SeenRequest } from '../server.ts';
import { installedPath } from './install.ts';

/** The part of the `graphql` package that is used here. Its own types are not installed with the project. */
interface Graphql {
  buildClientSchema(introspection: object): object;
  parse(query: string): object;
  validate(schema: object, document: object): Error[];
  getOperationAST(document: object): { variableDefinitions: object[] };
  getVariableValues(schema: object, definitions: object[], values: object): { errors?: Error[] };
}

let schema: object | undefined;

/** Lists what is wrong with a query and its variables. The schema is slow to build, so that waits until now. */
export function checkGraphql({ body }: SeenRequest): string[] {
  const graphql: Graphql = createRequire(import.meta.url)(installedPath('graphql'));
  schema ??= graphql.buildClientSchema(
    JSON.parse(readFileSync(installedPath('@octokit/graphql-schema/schema.json'), 'utf8')),
  );

  const { query, variables = {} } = JSON.parse(body);
  const document = graphql.parse(query);
  const { variableDefinitions } = graphql.getOperationAST(document);
  const { errors = [] } = graphql.getVariableValues(schema, variableDefinitions, variables);
  return [...graphql.validate(schema, document), ...errors].map(({ message }) => message);
}
