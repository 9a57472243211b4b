export { checkOut } from './check-out.ts';
export { collectChange, unreadChange } from './collect-change.ts';
export { BASE_REF } from './fetch-base.ts';
export { causeOfFetchFailure, isTransientFetchFailure } from './fetch-failure.ts';
export { maskChange } from './mask-change.ts';
export type { CheckoutRequest } from './request.ts';
