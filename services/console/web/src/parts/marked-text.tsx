import type { ReactNode } from 'react';

const STAND_INS = /((?:<(?:U\+|0x)[\dA-F]{2,6}>)+)/;

/** Text from the API in which invisible characters are written out. Those are highlighted. */
export function MarkedText({ children }: { children: string }): ReactNode {
  return children
    .split(STAND_INS)
    .map((part, index) => (index % 2 === 1 ? <mark key={index}>{part}</mark> : part));
}
