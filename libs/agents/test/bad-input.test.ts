import { expect, test } from 'vitest';
import { setUp } from './harness.ts';

test.each([
  ['a missing claude', 'Hi', {}, ['claude'], 'npm install -g @anthropic-ai/claude-code'],
  ['a missing codex', 'Hi', {}, ['codex'], 'npm install -g @openai/codex'],
  ['a missing gemini', 'Hi', {}, ['gemini'], 'npm install -g @google/gemini-cli'],
  ['an unknown agent', 'Hi', {}, ['eliza'], 'usage: rouse-agent [claude|codex|gemini]'],
  ['an empty prompt', ' \n', {}, [], 'the prompt is empty'],
  ['a missing prompt file', '', { ROUSE_PROMPT_FILE: 'absent.txt' }, [], 'absent.txt'],
  ['unreadable actions', 'Hi', { ROUSE_AGENT_ACTIONS: '{' }, [], 'ROUSE_AGENT_ACTIONS'],
  ['a price that is no number', 'Hi', { ROUSE_INPUT_USD_PER_MTOK: '$3' }, [], 'such as 1.25, not "$3"'],
  ['half of the prices', 'Hi', { ROUSE_INPUT_USD_PER_MTOK: '3' }, [], 'ROUSE_OUTPUT_USD_PER_MTOK must be'],
])('%s fails with the cause as the last line', async (_case, prompt, env, args, cause) => {
  const { run, home } = await setUp('claude');

  const { exitCode, lastLine } = await run(prompt, { ...env, PATH: home }, args);

  expect(exitCode).toBe(1);
  expect(lastLine).toContain(cause);
});
