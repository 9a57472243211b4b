// The three workers of the diamond. Each reads its prompt on stdin and prints its output.
import { readFile } from 'node:fs/promises';
import { text } from 'node:stream/consumers';

async function wordsOf(path) {
  const content = await readFile(path, 'utf8');
  return content.toLowerCase().match(/\p{L}+/gu) ?? [];
}

const steps = {
  async count(path) {
    return `${(await wordsOf(path)).length} words`;
  },
  async rank(path) {
    const counts = new Map();
    for (const word of await wordsOf(path)) counts.set(word, (counts.get(word) ?? 0) + 1);
    const [commonest = 'none'] = [...counts.keys()].sort((a, b) => counts.get(b) - counts.get(a));
    return `the commonest is "${commonest}"`;
  },
  report(outputs) {
    return `The note has ${outputs.split('\n---\n').join(', and ')}.`;
  },
};

console.log(await steps[process.argv[2]](await text(process.stdin)));
