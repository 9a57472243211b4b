import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';

// A database that has run a migration never runs it again, so an edit would reach only new installations.
test.each([
  ['0000_initial.sql', '2e648117edcd4038'],
  ['0001_store_bodies_as_they_are.sql', '8b3f24ddbd4cc71a'],
])('the released migration %s is unchanged', (name, digest) => {
  const sql = readFileSync(new URL(`../migrations/${name}`, import.meta.url), 'utf8');
  expect(createHash('sha256').update(sql.replaceAll('\r\n', '\n')).digest('hex').slice(0, 16)).toBe(digest);
});
