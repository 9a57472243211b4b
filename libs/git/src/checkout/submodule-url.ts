const SEGMENT = /^(?!\.+$)[\w.-]+$/;
const RELATIVE = /^\.\.?\//;
const SSH_SHORTHAND = /^(?:[^@/:]+@)?([^@/:]+):(?!\/\/)\/?(.*)$/;
const WEB_PROTOCOLS = ['http:', 'https:'];
const OTHER_PROTOCOLS = ['ssh:', 'git+ssh:', 'git:'];

/**
 * The address from which to fetch a submodule, or undefined if it is no repository on the server.
 * Only the repository's path is taken from `written`: the rest is built anew from `serverUrl`.
 */
export function submoduleUrl(written: string, parentUrl: string, serverUrl: string): string | undefined {
  const root = new URL(`${serverUrl.replace(/\/+$/, '')}/`);
  const path = pathBelow(root, absoluteUrl(written, parentUrl))?.replace(/(\.git)?\/*$/, '');
  if (!path?.split('/').every((segment) => SEGMENT.test(segment))) return undefined;
  return `${root.href}${path}.git`;
}

function absoluteUrl(written: string, parentUrl: string): string {
  if (RELATIVE.test(written)) return `${parentUrl}/${written}`;
  const [, host, path] = SSH_SHORTHAND.exec(written) ?? [];
  return host === undefined ? written : `ssh://${host}/${path}`;
}

function pathBelow(root: URL, address: string): string | undefined {
  if (!URL.canParse(address)) return undefined;
  const { protocol, host, hostname, pathname } = new URL(address);
  // These have ports of their own, and no prefix to their paths.
  if (OTHER_PROTOCOLS.includes(protocol)) {
    return hostname.toLowerCase() === root.hostname ? pathname.slice(1) : undefined;
  }
  const isBelow =
    WEB_PROTOCOLS.includes(protocol) && host === root.host && pathname.startsWith(root.pathname);
  return isBelow ? pathname.slice(root.pathname.length) : undefined;
}
