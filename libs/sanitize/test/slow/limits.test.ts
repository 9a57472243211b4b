import { expect, test } from 'vitest';
import { createSanitizer, describeChanges } from '../../src/index.ts';

const RULES = { imageHosts: [], audience: { participants: [], mentions: [] } };

// Parsing any of these to its end would take hours, or overflow the stack.
test.each(['>', 'a]', '[a]('])('4 MB of %j is cut, and sanitised without the parser', async (unit) => {
  const hostile = `\`![a](https://evil.test/a)\`\n\n${unit.repeat(4_000_000 / unit.length)}`;
  const { text, changes } = await createSanitizer(200).markdown(hostile, RULES);
  expect(text).not.toContain('![');
  expect(text.length).toBeLessThan(1_500_000);
  expect(describeChanges(changes)).toMatch(/^Cut to 1,000,000 characters\. .* took too long to parse/);
});
