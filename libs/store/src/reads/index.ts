export * from './list-events.ts';
export * from './list-tasks.ts';
export * from './traffic.ts';
export * from './worker-activity.ts';
