import type { Platform, Secrets } from '@rouse/core';

/** Everything to mask: every value but the platforms' plain settings. */
export function secretValues(secrets: Secrets, platforms: Platform[]): string[] {
  const ofPlatforms = platforms.flatMap(({ name, secretKeys }) =>
    Object.entries(secrets.platforms[name] ?? {}).flatMap(([key, values = []]) =>
      secretKeys[key] === 'setting' ? [] : values,
    ),
  );
  return [
    ...new Set([...ofPlatforms, ...Object.values(secrets.sources).flat(), ...Object.values(secrets.tokens)]),
  ];
}
