import type { Service } from '@rouse/runtime';
import { createApi } from './api/index.ts';
import { addPage } from './page.ts';

/** The operator's API, and the web page that uses it. */
export const consoleService: Service = {
  name: 'console',
  consumes: false,
  async start(context) {
    const routes = createApi(context);
    addPage(routes);
    return { routes, async stop() {} };
  },
};
