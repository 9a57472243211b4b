import { fileURLToPath } from 'node:url';

/** The project that `rouse init` copies. The path is the same from the source and from the built package. */
export const STARTER: string = fileURLToPath(new URL('../../examples/starter', import.meta.url));
