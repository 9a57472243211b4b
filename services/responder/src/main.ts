import { runUntilSignalled, startHost } from '@rouse/runtime';
import { responder } from './index.ts';

await runUntilSignalled(() => startHost([responder], {}));
