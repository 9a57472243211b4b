export { createItemLister, type PolledItem } from './item-lister.ts';
export { wasOpenedByRouse } from './opened-by-rouse.ts';
export { repositoryOfRemote } from './repository-of-remote.ts';
