import { runUntilSignalled, startHost } from '@rouse/runtime';
import { trigger } from './index.ts';

await runUntilSignalled(() => startHost([trigger], {}));
