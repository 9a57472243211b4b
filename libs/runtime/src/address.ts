export const DEFAULT_ADDRESS = '127.0.0.1:21212';

const HOST_AND_PORT = /^(?:\[(?<ipv6>.+)\]|(?<name>[^:/]*)):(?<port>\d{1,5})$/;

/** Reads `HOST:PORT`. With no host, as in `:8080`, it means every interface. */
export function parseAddress(address: string): { host: string; port: number } {
  const { ipv6, name, port } = HOST_AND_PORT.exec(address)?.groups ?? {};
  if (port === undefined || Number(port) > 65535) {
    throw new Error(`"${address}" is not an address. Give HOST:PORT, such as ${DEFAULT_ADDRESS}.`);
  }
  return { host: ipv6 ?? (name || '0.0.0.0'), port: Number(port) };
}

/** Where a client on this machine reaches a server that listens there. */
export function urlOf({ host, port }: { host: string; port: number }): string {
  const reachable = host === '0.0.0.0' || host === '::' ? '127.0.0.1' : host;
  return `http://${reachable.includes(':') ? `[${reachable}]` : reachable}:${port}`;
}
