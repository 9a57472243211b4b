import { type Arguments, type Field, parseOperation, QueryError } from './parse.ts';

export type { Arguments };

/** Thrown by a field's function. The field is then null, and the error is listed beside the data. */
export class FieldError extends Error {
  readonly type: string;

  constructor(type: string, message: string) {
    super(message);
    this.type = type;
  }
}

/** Answers with only the fields that were asked for. A field is a value, or a function of its arguments. */
export function execute(
  { query = '', variables }: { query?: string; variables?: Arguments },
  roots: { query: object; mutation: object },
): object {
  const errors: object[] = [];

  function select(value: unknown, selections: Field[], path: string[]): unknown {
    if (Array.isArray(value)) return value.map((each) => select(each, selections, path));
    if (typeof value !== 'object' || value === null) return value;
    if (selections.length === 0) throw new QueryError(`Field '${path.at(-1)}' must have selections`);
    return Object.fromEntries(
      selections.map((field) => [field.alias, resolve(value, field, [...path, field.alias])]),
    );
  }

  function resolve(parent: object, { name, args, selections }: Field, path: string[]): unknown {
    if (!(name in parent)) throw new QueryError(`Field '${name}' doesn't exist on the stand-in's type`);
    const value: unknown = Reflect.get(parent, name);
    try {
      return select(typeof value === 'function' ? value(args) : value, selections, path);
    } catch (error) {
      if (!(error instanceof FieldError)) throw error;
      errors.push({ type: error.type, path, message: error.message });
      return null;
    }
  }

  try {
    const { isMutation, selections } = parseOperation(query, variables ?? {});
    const data = select(isMutation ? roots.mutation : roots.query, selections, []);
    return errors.length > 0 ? { data, errors } : { data };
  } catch (error) {
    if (error instanceof QueryError) return { errors: [{ message: error.message }] };
    throw error;
  }
}
