import type { SanitizeOptions } from '@rouse/core';
import { flagOr, listOfNames, matching, section } from '@rouse/core/config-values';
import { z } from 'zod';

const host = matching(
  /^(\*\.)?[a-z\d]([a-z\d.-]*[a-z\d])?$/i,
  'a host with no scheme or path, such as example.com or "*.example.com"',
);
const mention = matching(/^@?\w[\w./-]*$/, 'a user or a team, such as octocat or acme/reviewers');

const writtenOptions = section({
  image_hosts: listOfNames(host).optional().describe('Hosts that images may load from. Default: none.'),
  link_hosts: listOfNames(host).optional().describe('Hosts that links may lead to. Default: any.'),
  mentions: listOfNames(mention).optional().describe('Who may be mentioned beside the people on the item.'),
}).transform(({ image_hosts = [], link_hosts, mentions = [] }) => ({
  imageHosts: image_hosts.map((name) => name.toLowerCase()),
  linkHosts: link_hosts?.map((name) => name.toLowerCase()),
  mentions: mentions.map((name) => name.replace(/^@/, '')),
}));

/** `policy.sanitize` in a worker's file: true, false, or the options that adjust it. */
export const writtenSanitizeSchema: z.ZodType<SanitizeOptions | false> = flagOr(
  writtenOptions,
  'a mapping with image_hosts, link_hosts or mentions',
).transform((read) => (read === true ? { imageHosts: [], mentions: [] } : read));

export const sanitizeSchema: z.ZodType<SanitizeOptions | false> = z.union([
  z.literal(false),
  z.object({
    imageHosts: z.array(z.string()),
    linkHosts: z.array(z.string()).optional(),
    mentions: z.array(z.string()),
  }),
]);
