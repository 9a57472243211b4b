import { runUntilSignalled, startHost } from '@rouse/runtime';
import { ingress } from './index.ts';

await runUntilSignalled(() => startHost([ingress], {}));
