import type { CheckoutSource } from '@rouse/core';

/**
 * Fetches one commit, on this machine or in an init container. Its variables come from `checkoutEnv`.
 * A fork's ref may have newer commits by now, so the fallback fetches more history to find this one.
 */
export const CHECKOUT_SCRIPT = `set -e
git init --quiet --template= "$FOLDER"
cd "$FOLDER"
git remote add origin -- "$URL"
fetch() { git fetch --quiet --no-tags --no-recurse-submodules --depth="$1" origin -- "$2"; }
if fetch 1 "$REVISION"; then
  commit=FETCH_HEAD
else
  [ -n "$FALLBACK_REF" ]
  fetch 100 "$FALLBACK_REF"
  commit=$(git rev-parse --verify --end-of-options "$REVISION^{commit}")
fi
git checkout --quiet --detach "$commit"
`;

/** The credential goes in git's environment, to keep it out of the arguments and of `.git/config`. */
export function checkoutEnv(source: CheckoutSource, folder: string): Record<string, string> {
  const settings: [key: string, value: string][] = [
    ['core.hooksPath', '/dev/null'],
    // A redirect would carry the header below to another host.
    ['http.followRedirects', 'false'],
  ];
  if (source.credential) {
    const login = Buffer.from(`${source.credential.username}:${source.credential.password}`);
    settings.push(['http.extraHeader', `Authorization: Basic ${login.toString('base64')}`]);
  }
  const settingVariables = settings.flatMap(([key, value], index) => [
    [`GIT_CONFIG_KEY_${index}`, key],
    [`GIT_CONFIG_VALUE_${index}`, value],
  ]);

  return {
    FOLDER: folder,
    URL: source.url,
    REVISION: source.revision,
    FALLBACK_REF: source.fallbackRef ?? '',
    HOME: '/nonexistent',
    LC_ALL: 'C',
    GIT_ALLOW_PROTOCOL: 'http:https',
    GIT_TERMINAL_PROMPT: '0',
    GIT_ATTR_NOSYSTEM: '1',
    GIT_CONFIG_NOSYSTEM: '1',
    GIT_CONFIG_GLOBAL: '/dev/null',
    GIT_CONFIG_COUNT: String(settings.length),
    ...Object.fromEntries(settingVariables),
  };
}
