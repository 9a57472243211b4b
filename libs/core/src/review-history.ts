/** Reads what a worker said in its earlier reviews of a pull request. */
export type ReviewHistory = () => Promise<void>;
