/** Shorter values would mask ordinary words. */
const SHORTEST_SECRET = 8;

export type Mask = (text: string) => string;

/** Replaces each secret with `***`: as it is, line by line, and as JSON, URLs and base64 spell it. */
export function createMask(secrets: string[]): Mask {
  const spellings = new Set(secrets.filter(isLongEnough).flatMap(spellingsOf));
  const longestFirst = [...spellings].filter(isLongEnough).sort((a, b) => b.length - a.length);
  return (text) => longestFirst.reduce((masked, secret) => masked.replaceAll(secret, '***'), text);
}

function isLongEnough(secret: string): boolean {
  return secret.length >= SHORTEST_SECRET;
}

function spellingsOf(secret: string): string[] {
  return [
    secret,
    ...secret.split('\n').map((line) => line.trim()),
    JSON.stringify(secret).slice(1, -1),
    encodeURIComponent(secret.toWellFormed()),
    Buffer.from(secret).toString('base64').replace(/=+$/, ''),
  ];
}
