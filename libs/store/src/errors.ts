export class NotFoundError extends Error {}

/** The record's state forbids what was asked. */
export class ConflictError extends Error {}
