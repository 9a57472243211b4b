export * from './checkout/index.ts';
export { gitEnv, loginSettings } from './git-env.ts';
export * from './push/index.ts';
