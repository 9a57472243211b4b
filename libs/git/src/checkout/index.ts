export { checkOut } from './check-out.ts';
export { COLLECT_TIMEOUT_MS, collectChange, unreadChange } from './collect-change.ts';
export { BASE_REF } from './fetch-base.ts';
export { causeOfFetchFailure, isTransientFetchFailure } from './fetch-failure.ts';
export { maskChange } from './mask-change.ts';
export { type CheckoutRequest, REQUEST_VARIABLE } from './request.ts';
export { decodeChange, MAX_ENCODED_CHANGE_BYTES } from './transfer.ts';
