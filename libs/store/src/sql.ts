import { type Column, type SQL, sql } from 'drizzle-orm';
import type { Db } from './database.ts';
import { storableJson } from './storable-json.ts';

export const now: SQL = sql`now()`;

export function fromNow(ms: number): SQL {
  return sql`now() + ${ms} * interval '1 millisecond'`;
}

export function ago(ms: number): SQL {
  return fromNow(-ms);
}

/** `column = any(values)`: one parameter, however many values. */
export function isAnyOf(column: Column | SQL, values: readonly string[]): SQL {
  return sql`${column} = any(${sql.param(values)})`;
}

/**
 * Many rows as one parameter, to select from as `r`. `columns` names the properties to send, and their types.
 * Far cheaper to build and to parse than a `VALUES` list.
 */
export function recordset<Row extends object>(rows: Row[], columns: { [Name in keyof Row]?: string }): SQL {
  const definition = Object.entries(columns).map(([name, type]) => `"${name}" ${type}`);
  const names = Object.keys(columns);
  const picked = rows.map((row) => {
    const values: Record<string, unknown> = {};
    for (const name of names) values[name] = Reflect.get(row, name);
    return values;
  });
  return sql`jsonb_to_recordset(${storableJson(picked)}::jsonb) as r(${sql.raw(definition.join(', '))})`;
}

/** Holds each name until the transaction ends. Names are taken in order, so two callers cannot deadlock. */
export async function lockNames(tx: Db, kind: 'join' | 'queue' | 'slots', names: string[]): Promise<void> {
  if (names.length === 0) return;
  const keys = [...new Set(names)].sort().map((name) => `rouse/${kind}/${name}`);
  await tx.execute(
    sql`select pg_advisory_xact_lock(hashtextextended(key, 0)) from unnest(${sql.param(keys)}::text[]) as key`,
  );
}
