export * from './checkout/index.ts';
export * from './push/index.ts';
