export const SERVICE_NAMES = ['ingress', 'trigger', 'matcher', 'dispatcher', 'responder', 'console'] as const;
export type ServiceName = (typeof SERVICE_NAMES)[number];
