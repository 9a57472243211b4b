import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { diffOf } from '../src/display/diff-of.ts';
import { fieldsOf } from '../src/display/fields-of.ts';
import { makeBytesVisible, makeVisible } from '../src/display/make-visible.ts';

function patchOf(files: Record<string, string[]>): Buffer {
  const parts = Object.entries(files).map(([name, lines]) => {
    const added = lines.map((line) => `+${line}\n`).join('');
    return `diff --git a/${name} b/${name}\nnew file mode 100644\n@@ -0,0 +1,${lines.length} @@\n${added}`;
  });
  return Buffer.from(parts.join(''));
}

describe('text for an approver', () => {
  test.each([
    ['an escape code', 'a\u001b[2Kb', 'a<U+001B>[2Kb'],
    ['a carriage return', 'a\r\nb', 'a<U+000D>\nb'],
    ['an eight-bit control', '\u009b2K', '<U+009B>2K'],
    ['bidirectional controls', '\u202e\u2066', '<U+202E><U+2066>'],
    ['a zero-width space, a byte order mark and a filler', '\u200b\ufeff\u3164', '<U+200B><U+FEFF><U+3164>'],
    ['a tag and a variation selector', '\u{e0041}\u{e0100}', '<U+E0041><U+E0100>'],
    ['a no-break space and a line separator', '\u00a0\u2028', '<U+00A0><U+2028>'],
    ['nothing in letters, tabs and plain spaces', 'é 日本語\tשלום 🎉', 'é 日本語\tשלום 🎉'],
  ])('writes out %s', (_, text, shown) => {
    expect(makeVisible(text)).toBe(shown);
  });

  test('writes out bytes that are not UTF-8, and leaves the other lines alone', () => {
    const bytes = Buffer.concat([Buffer.from('café\n'), Buffer.from('café\n', 'latin1')]);

    expect(makeBytesVisible(bytes)).toBe('café\ncaf<0xE9>\n');
  });

  test('has every field of an action, however deep', () => {
    const action = { draft: false, comments: [{ line: 0, body: 'a\u200b' }], target: { number: null } };

    expect(fieldsOf(action)).toEqual([
      { name: 'draft', text: 'false' },
      { name: 'comments[0].line', text: '0' },
      { name: 'comments[0].body', text: 'a<U+200B>' },
      { name: 'target.number', text: 'null' },
    ]);
  });
});

describe('a diff', () => {
  const HEADER_LIKE = ['diff --git a/x b/x', 'GIT binary patch', 'new file mode 120000', '@@ ', 'Ac${NkU'];
  const piece = fc.oneof(
    fc.constantFrom(...HEADER_LIKE, '\r', '\u2028', '\u0085'),
    fc.string({ unit: 'grapheme' }),
  );
  const line = fc.array(piece, { maxLength: 4 }).map((pieces) => pieces.join('').replaceAll('\n', ''));
  const files = fc.dictionary(fc.stringMatching(/^[a-z]{1,8}$/), fc.array(line, { minLength: 1 }), {
    minKeys: 1,
  });

  test("shows all of a text patch, and a file's content cannot pass for a header", () => {
    const property = fc.property(files, (changed) => {
      const patch = patchOf(changed);

      const diff = diffOf(patch);

      expect(diff.files.map(({ path, notes }) => [path, notes])).toEqual(
        Object.keys(changed).map((name) => [name, ['added']]),
      );
      expect(diff.files.map(({ text }) => text).join('')).toBe(makeVisible(patch.toString()));
    });
    fc.assert(property, { seed: 13 });
  });

  test('keeps to its limit, and counts every byte that it leaves out', () => {
    const property = fc.property(
      fc.array(fc.nat(40), { minLength: 1 }),
      fc.nat(2000),
      (lengths, maxBytes) => {
        const entries = lengths.map((length, index) => [`f${index}`, Array(length).fill('a line')]);
        const patch = patchOf(Object.fromEntries(entries));

        const diff = diffOf(patch, { maxBytes });

        const shown = diff.files.map(({ text }) => text).join('').length;
        expect(shown).toBeLessThanOrEqual(maxBytes);
        expect(diff.files.reduce((total, file) => total + file.omitted_bytes, shown)).toBe(patch.length);
      },
    );
    fc.assert(property, { seed: 13 });
  });

  test('leaves room for the files after a large one, and counts those past its limit', () => {
    const patch = patchOf({ large: Array(1000).fill('filler'), small: ['seen'], third: ['unseen'] });

    const { files, omitted_files } = diffOf(patch, { maxBytes: 1000, maxFiles: 2 });

    expect(files[1]).toMatchObject({ text: expect.stringContaining('+seen'), omitted_bytes: 0 });
    expect([files.length, omitted_files]).toEqual([2, 1]);
  });

  test('is not cut if it fits its limit', () => {
    const patch = patchOf({ large: Array(100).fill('filler'), small: ['seen'] });

    expect(diffOf(patch, { maxBytes: patch.length }).files.map((file) => file.omitted_bytes)).toEqual([0, 0]);
  });
});
