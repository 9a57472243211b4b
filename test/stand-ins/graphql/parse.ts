export type Arguments = Record<string, unknown>;

export interface Field {
  alias: string;
  name: string;
  args: Arguments;
  selections: Field[];
}

export class QueryError extends Error {}

const TOKEN = /"(?:[^"\\]|\\.)*"|\.\.\.|-?\w+|[^\s,]/g;

/** Reads one operation, with its variables filled in. Named fragments and directives are not supported. */
export function parseOperation(
  source: string,
  variables: Arguments,
): { isMutation: boolean; selections: Field[] } {
  const tokens: string[] = source.match(TOKEN) ?? [];
  const isMutation = tokens[0] === 'mutation';
  let position = tokens.indexOf('{');

  function next(): string {
    const token = tokens[position++];
    if (token === undefined) throw new QueryError('Unexpected end of document');
    return token;
  }

  function skip(token: string): boolean {
    const isThere = tokens[position] === token;
    if (isThere) position++;
    return isThere;
  }

  function readPairs(closer: string): Arguments {
    const pairs: Arguments = {};
    while (!skip(closer)) {
      const name = next();
      if (!skip(':')) throw new QueryError(`Expected ":" after "${name}"`);
      pairs[name] = readValue();
    }
    return pairs;
  }

  function readValue(): unknown {
    if (skip('$')) return variables[next()];
    if (skip('{')) return readPairs('}');
    const token = next();
    return /^(["\d-]|(true|false|null)$)/.test(token) ? JSON.parse(token) : token;
  }

  function readField(): Field {
    const alias = next();
    const name = skip(':') ? next() : alias;
    const args = skip('(') ? readPairs(')') : {};
    return { alias, name, args, selections: readSelections() };
  }

  function readSelections(): Field[] {
    const fields: Field[] = [];
    if (!skip('{')) return fields;
    while (!skip('}')) {
      if (skip('...') && skip('on')) {
        next();
        fields.push(...readSelections());
      } else fields.push(readField());
    }
    return fields;
  }

  const selections = readSelections();
  if (selections.length === 0 || position < tokens.length)
    throw new QueryError('Expected exactly one operation');
  return { isMutation, selections };
}
