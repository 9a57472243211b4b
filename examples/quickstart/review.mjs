// A reviewer with no model behind it: it reads the diff in its prompt and checks each added line.
import { text } from 'node:stream/consumers';

const CHECKS = [
  {
    pattern: /\b(select|insert|update|delete)\b.*\$\{/i,
    says: 'builds SQL from a variable; pass it as a parameter',
    blocks: true,
  },
  { pattern: /console\.log/, says: 'leaves a debugging line in' },
  { pattern: /\b(TODO|FIXME)\b/, says: 'leaves work for later' },
];

function* addedLines(diff) {
  let file = '';
  let number = 0;
  for (const line of diff.split('\n')) {
    const hunk = /^@@ -\S+ \+(\d+)/.exec(line);
    if (line.startsWith('+++ ')) file = line.slice('+++ b/'.length);
    else if (hunk) number = Number(hunk[1]);
    else if (line.startsWith('+')) yield { place: `${file}:${number++}`, code: line.slice(1) };
    else if (line.startsWith(' ')) number++;
  }
}

const added = [...addedLines(await text(process.stdin))];
console.error(`Reading ${added.length} added lines.`);

const findings = added.flatMap(({ place, code }) =>
  CHECKS.filter(({ pattern }) => pattern.test(code)).map((check) => ({ place, ...check })),
);
const isBlocked = findings.some(({ blocks }) => blocks);
const summary = `Findings in ${added.length} added lines: ${findings.length}`;
const list = findings.map(({ place, says }) => `- \`${place}\` ${says}`);

const result = {
  output: summary,
  comment: { body: [summary, '', ...list].join('\n') },
  status: { state: isBlocked ? 'failure' : 'success', description: summary },
  labels: { add: [isBlocked ? 'needs-work' : 'looks-good'] },
};
console.log(JSON.stringify(result));
