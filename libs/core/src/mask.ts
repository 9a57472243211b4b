/** Shorter values would mask ordinary words. */
const MIN_SECRET_LENGTH = 8;

/** The first or last line of a PEM key, which every key shares. */
const PEM_BOUNDARY = /^-----(BEGIN|END) [A-Z\d ]+-----$/;

export type Mask = (text: string) => string;

/** Replaces each secret with `***`: as it is, line by line, and encoded as in JSON, URLs and base64. */
export function createMask(secrets: string[]): Mask {
  const encodings = new Set(secrets.filter(isLongEnough).flatMap(encodingsOf));
  const longestFirst = [...encodings].filter(isLongEnough).sort((a, b) => b.length - a.length);
  return (text) => longestFirst.reduce((masked, secret) => masked.replaceAll(secret, '***'), text);
}

/** For a file's content. In UTF-16, a secret has a NUL between its letters. */
export function holdsSecret(text: string, mask: Mask): boolean {
  const letters = text.replaceAll('\0', '');
  return mask(letters) !== letters;
}

function isLongEnough(secret: string): boolean {
  return secret.length >= MIN_SECRET_LENGTH;
}

function encodingsOf(secret: string): string[] {
  return [
    secret,
    ...secret
      .split('\n')
      .map((line) => line.trim())
      .filter((line) => !PEM_BOUNDARY.test(line)),
    JSON.stringify(secret).slice(1, -1),
    encodeURIComponent(secret.toWellFormed()),
    Buffer.from(secret).toString('base64').replace(/=+$/, ''),
  ];
}
