import { runUntilSignalled, startHost } from '@rouse/runtime';
import { matcher } from './index.ts';

await runUntilSignalled(() => startHost([matcher], {}));
