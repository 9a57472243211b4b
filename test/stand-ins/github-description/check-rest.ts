import { Ajv } from 'ajv';
import addFormats from 'ajv-formats';
import type { SeenRequest } from '../server.ts';
import type { Operation } from './extract.ts';

/** Returns a function that lists what is wrong with a request. Each schema is compiled when it is first needed. */
export function createRestCheck(operations: Operation[]): (request: SeenRequest) => string[] {
  const forBodies = createAjv(false);
  const forParameters = createAjv(true);
  // `/issues/comments` must be tried before `/issues/{issue_number}`.
  const routes = operations
    .toSorted((a, b) => literalLength(b) - literalLength(a))
    .map((operation) => ({ operation, pattern: patternOf(operation) }));

  return (request) => {
    // Enterprise Server has the same API under this prefix.
    const path = request.path.replace(/^\/api\/v3/, '');
    const route = routes.find(
      ({ operation, pattern }) => operation.method === request.method && pattern.test(path),
    );
    if (!route) return ['there is no such operation'];
    const { operation, pattern } = route;
    const values = pattern.exec(path)?.slice(1).map(decodeURIComponent) ?? [];
    const inPath = Object.fromEntries(namesIn(operation).map((name, index) => [name, values[index]]));
    return [
      ...problemsWith('path', inPath, operation.pathSchema, forParameters),
      ...problemsWith('query', Object.fromEntries(request.query), operation.querySchema, forParameters),
      ...problemsWithBody(request, operation, forBodies),
      ...problemsWithStatus(request, operation),
    ];
  };
}

function createAjv(coerceTypes: boolean): Ajv {
  const ajv = new Ajv({ allErrors: true, strict: false, validateSchema: false, coerceTypes });
  return addFormats.default(ajv).addFormat('repo.nwo', /^[\w.-]+(\/[\w.-]+)?$/);
}

function literalLength({ path }: Operation): number {
  return path.replace(/{.*?}/g, '').length;
}

function namesIn({ path }: Operation): string[] {
  return path.match(/(?<={).*?(?=})/g) ?? [];
}

function patternOf({ path, multiSegment }: Operation): RegExp {
  const source = path
    .replaceAll('.', '\\.')
    .replace(/{(.*?)}/g, (_, name) => (multiSegment.includes(name) ? '(.+)' : '([^/]+)'));
  return new RegExp(`^${source}$`);
}

function problemsWith(part: string, value: unknown, schema: object, ajv: Ajv): string[] {
  const validate = ajv.compile(schema);
  validate(value);
  return (validate.errors ?? []).map(({ instancePath, message, params }) =>
    params.additionalProperty === undefined
      ? `${part}${instancePath} ${message}`
      : `${part}${instancePath}/${params.additionalProperty} is unknown`,
  );
}

function problemsWithBody({ body, headers }: SeenRequest, operation: Operation, ajv: Ajv): string[] {
  if (body === '') return operation.body?.required ? ['body is missing'] : [];
  if (!operation.body) return ['this operation takes no body'];
  if (!headers['content-type']?.startsWith('application/json')) return ['body is not sent as JSON'];
  return problemsWith('body', JSON.parse(body), operation.body.schema, ajv);
}

/** Checks the stand-in itself. Only successes count, since the description leaves out many errors that GitHub gives. */
function problemsWithStatus({ status, fault }: SeenRequest, { statuses }: Operation): string[] {
  if (status === undefined || status >= 300 || fault || statuses.includes(status)) return [];
  return [`the stand-in answered ${status}, which GitHub does not`];
}
