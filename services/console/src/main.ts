import { runUntilSignalled, startHost } from '@rouse/runtime';
import { consoleService } from './index.ts';

await runUntilSignalled(() => startHost([consoleService], {}));
