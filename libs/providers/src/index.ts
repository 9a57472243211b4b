export { createGenericSource } from './generic/index.ts';
export { platforms } from './platforms.ts';
