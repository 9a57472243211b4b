import { randomBytes } from 'node:crypto';
import { createMask } from '@rouse/core';
import { describe, expect, test } from 'vitest';
import { decodeChange, encodeChange } from '../../src/checkout/transfer.ts';
import { maskChange, unreadChange } from '../../src/index.ts';
import { changeBy, hasGit, MIB } from './harness.ts';

const SECRET = `sk-ant-api03-${'k3Y'.repeat(50)}`;
const mask = createMask([SECRET]);
const IMAGE = Buffer.concat([Buffer.of(0), randomBytes(5000)]);
const FILES = { file: 'text\n', image: IMAGE };

describe.runIf(hasGit)('a known secret', () => {
  test.each([
    ['an added line', `echo "key = ${SECRET}" >>file`],
    ['a line that looks like a header', `echo "++ ${SECRET}" >>file`],
    ['text that is not UTF-8', `printf '\\351${SECRET}' >>file`],
    ['base64', `echo ${Buffer.from(SECRET).toString('base64')} >new`],
    ['a new binary file', `printf '\\0${SECRET}' >new`],
    ['UTF-16', `printf '${[...SECRET].join('\\000')}' >new`],
    ['an edit to a binary file', `printf '${SECRET}' >>image`],
    ["a link's target", `ln -s ${SECRET} link`],
    ["an empty file's name", `touch ${SECRET}`],
  ])('in %s is a problem, and is not kept', async (_name, script) => {
    const masked = maskChange(await changeBy(`echo other >other; ${script}`, FILES), mask);

    expect(masked.problem).toContain('The change holds a secret');
    const kept = `${JSON.stringify(masked.files)}${masked.patch}`;
    expect(mask(kept)).toBe(kept);
    expect(kept).not.toContain('GIT binary patch');
    expect(kept).toContain('+other\n');
  });

  test.each([
    ['beside the edit', 'echo more >>settings'],
    ['on a line that is removed', 'rm settings'],
  ])('that was in the repository, %s, is masked, and the reason says so', async (_name, script) => {
    const masked = maskChange(await changeBy(script, { settings: `${SECRET}\n` }), mask);
    expect(masked.problem).toContain('The repository already holds a secret');
    expect(masked.patch.toString()).not.toContain(SECRET);
  });

  test('that is further from the edit does no harm, and no part of it is kept', async () => {
    const masked = maskChange(
      await changeBy('echo more >>settings', { settings: `${SECRET}\n1\n2\n3\n4\n` }),
      mask,
    );
    expect(masked.problem).toBeUndefined();
    expect(masked.patch.toString()).not.toContain('sk-ant');
  });

  test("is not a key's first line, which every key shares", async () => {
    const header = '-----BEGIN RSA PRIVATE KEY-----';
    const keyMask = createMask([`${header}\n${SECRET}\n-----END RSA PRIVATE KEY-----`]);
    const problemOf = async (line: string) =>
      maskChange(await changeBy(`echo ${line} >>file`, FILES), keyMask).problem;
    expect(await problemOf(header)).toBeUndefined();
    expect(await problemOf(SECRET)).toContain('holds a secret');
  });

  test('is all that masking changes', async () => {
    const change = await changeBy("printf '\\351\\r\\n' >>file; echo x >>image; printf '\\0' >new", FILES);
    expect(change.fileCount).toBe(3);
    expect(maskChange(change, mask)).toEqual(change);
  });
});

describe("a change in a Job's log", () => {
  const change = { ...unreadChange('it is a test', 'abc'), fileCount: 1, patch: randomBytes(2000) };

  test('is found among other lines', () => {
    expect(decodeChange(`a warning\n${encodeChange(change)}another\n`)).toEqual(change);
  });

  test('is refused wherever it is cut off', () => {
    const line = encodeChange(change).replace(/=*\n$/, '');
    for (let length = 0; length < line.length; length++)
      expect(decodeChange(line.slice(0, length))).toBeUndefined();
  });

  test('loses its patch, and says so, rather than make the log rotate', () => {
    const decoded = decodeChange(encodeChange({ ...change, patch: randomBytes(7 * MIB) }));
    expect(decoded).toMatchObject({ base: 'abc', fileCount: 1, patch: Buffer.alloc(0) });
    expect(decoded?.problem).toContain('7 MiB');
  });
});
