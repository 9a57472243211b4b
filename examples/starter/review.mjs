// A worker: the prompt comes on stdin, the log goes to stderr, and the result to stdout.
import { text } from 'node:stream/consumers';

const prompt = await text(process.stdin);
const description = prompt.split('Description:')[1] ?? '';
const words = description.split(/\s+/).filter(Boolean).length;
console.error(`The description has ${words} words.`);

const isEnough = words >= 10;
const body = isEnough ? 'Thanks for describing the change.' : 'Please say what this changes, and why.';
console.log(
  JSON.stringify({ output: body, comment: { body }, status: { state: isEnough ? 'success' : 'failure' } }),
);
