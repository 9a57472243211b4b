import { images } from '../support/images.ts';
import { available } from '../support/needs.ts';

const { KUBECONFIG, CLUSTER_HOST_IP } = process.env;

/** The cluster under test. It must already hold the images, or be able to pull them. */
export const cluster = {
  available: available('a cluster (KUBECONFIG and CLUSTER_HOST_IP)', Boolean(KUBECONFIG && CLUSTER_HOST_IP)),
  /** An address of this machine that pods can reach. */
  hostAddress: CLUSTER_HOST_IP ?? '127.0.0.1',
  images,
};
