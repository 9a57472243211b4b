export { checkRedis } from './check-redis.ts';
export { openQueues, type QueueName, type Queues } from './open-queues.ts';
