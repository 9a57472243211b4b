export { wasOpenedByRouse } from '../shared/opened-by-rouse.ts';
export { createItemLister, type PolledItem } from './item-lister.ts';
export { repositoryOfRemote } from './repository-of-remote.ts';
