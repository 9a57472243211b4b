/** What a relative URL is resolved against. No real host has this name. */
const PAGE = new URL('https://page.invalid/');

/** Renderers and browsers disagree about escapes, entities and user names in or before a host. */
const UNCLEAR_HOST = /^(?:[a-z][a-z\d+.-]*:)?\/*(?!\/)[^/?#]*[\\&@]/i;

/** Whether it is a web address on one of the hosts. */
export function isOnHosts(written: string, hosts: string[]): boolean {
  if (hosts.length === 0 || !/^https?:\/\//i.test(written) || UNCLEAR_HOST.test(written)) return false;
  return URL.canParse(written) && isListed(new URL(written).hostname, hosts);
}

/** Whether a link may lead there: within the platform, to an e-mail address, or to the web on `hosts`, if given. */
export function mayLinkTo(written: string, hosts: string[] | undefined): boolean {
  if (/^mailto:/i.test(written)) return true;
  if (hosts === undefined && /^https?:\/\//i.test(written)) return true;
  if (UNCLEAR_HOST.test(written) || !URL.canParse(written, PAGE.href)) return false;
  const { protocol, hostname } = new URL(written, PAGE);
  if (protocol !== 'https:' && protocol !== 'http:') return false;
  const isRelative = hostname === PAGE.hostname && !URL.canParse(written);
  return isRelative || hosts === undefined || isListed(hostname, hosts);
}

function isListed(hostname: string, hosts: string[]): boolean {
  return hosts.some((host) => (host.startsWith('*.') ? hostname.endsWith(host.slice(1)) : hostname === host));
}
