const { env } = process;

/** The images that tests run, in a local container engine or on a cluster. */
export const images = {
  services: env.ROUSE_TEST_IMAGE ?? 'rouse:dev',
  worker: env.ROUSE_TEST_WORKER_IMAGE ?? 'rouse-worker:dev',
  busybox: env.ROUSE_TEST_BUSYBOX_IMAGE ?? 'busybox:1.35',
  node: env.ROUSE_TEST_NODE_IMAGE ?? 'node:24-bookworm-slim',
  postgres: env.ROUSE_TEST_POSTGRES_IMAGE ?? 'postgres:15',
  redis: env.ROUSE_TEST_REDIS_IMAGE ?? 'redis:7.0',
};
