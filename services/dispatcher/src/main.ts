import { runUntilSignalled, startHost } from '@rouse/runtime';
import { dispatcher } from './index.ts';

await runUntilSignalled(() => startHost([dispatcher], {}));
