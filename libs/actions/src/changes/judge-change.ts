import type { PullRequestPolicy } from '../kinds/pull-request-policy.ts';
import { aliasesOf, type Link, MAX_ALIASES, type ResolvedLink, resolveLinks } from './links.ts';
import { createPathRules, type PathRules } from './path-rules.ts';
import { quote } from './quote.ts';

export interface JudgedChange {
  files: { path: string; isSubmodule?: boolean }[];
  fileCount: number;
  size: number;
  /** Every link of the tree that results, where that tree is at hand. */
  links?: Link[];
}

/** Why the policy denies a change. Undefined if it does not. */
export function judgeChange(change: JudgedChange, policy: PullRequestPolicy): string | undefined {
  const { files, fileCount, size } = change;
  if (fileCount > policy.maxFiles)
    return `The change has ${fileCount} files, and policy.pull_request.max_files is ${policy.maxFiles}.`;
  if (size > policy.maxSize)
    return `The change is over policy.pull_request.max_size, ${policy.maxSize} bytes.`;

  const rules = createPathRules(policy.paths);
  const links = resolveLinks(change.links ?? []);
  for (const { path, isSubmodule } of files) {
    const fault = isSubmodule
      ? 'is a submodule, which a change may not add, move or remove'
      : faultOf(path, links, rules);
    if (fault) return `${quote(path)} ${fault}.`;
  }
  return undefined;
}

function faultOf(path: string, links: ResolvedLink[], rules: PathRules): string | undefined {
  const link = links.find((each) => each.path === path);
  return (
    rules.whyBlocked(path, link !== undefined) ??
    rules.whyNotAllowed(path) ??
    (link && faultOfTarget(link, rules)) ??
    faultOfAliases(aliasesOf(path, links), link !== undefined, rules)
  );
}

function faultOfTarget({ end }: ResolvedLink, rules: PathRules): string | undefined {
  if (end === undefined) return 'is a link that leads out of the repository, or in a circle';
  if (end === '') return "is a link to the repository's root, which holds blocked paths";
  const fault = rules.whyBlocked(end, false);
  return fault && `is a link to ${quote(end)}, which ${fault}`;
}

function faultOfAliases(aliases: string[], isLink: boolean, rules: PathRules): string | undefined {
  if (aliases.length >= MAX_ALIASES)
    return `has ${MAX_ALIASES} or more other paths through links, too many to check`;
  for (const alias of aliases) {
    const fault = rules.whyBlocked(alias, isLink);
    if (fault) return `is reached through a link as ${quote(alias)}, which ${fault}`;
  }
  return undefined;
}
