import { AGENTS } from '@rouse/core';

process.stderr.write(`usage: rouse-agent [${AGENTS.join('|')}]\n`);
process.exitCode = 2;
