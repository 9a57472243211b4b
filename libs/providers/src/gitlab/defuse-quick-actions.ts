const FENCE = /^\s*(`{3,}|~{3,})(.*)$/;

/**
 * GitLab runs a line that starts with `/` as a command of the token's user. No such line survives this.
 * In prose the slash is escaped, which readers do not see. In code, where they would, the line is indented.
 * Either is enough alone, so safety does not depend on reading fences the way GitLab does.
 */
export function defuseQuickActions(text: string): string {
  let openFence: string | undefined;
  // GitLab drops carriage returns before it looks for commands.
  const lines = text.replaceAll('\r', '').split('\n');
  const defused = lines.map((line) => {
    const [, fence, info = ''] = FENCE.exec(line) ?? [];
    if (fence === undefined) return openFence ? line.replace(/^\//, ' /') : line.replace(/^(\s*)\//, '$1\\/');
    if (openFence === undefined) openFence = fence;
    else if (fence.startsWith(openFence) && info.trim() === '') openFence = undefined;
    return line;
  });
  return defused.join('\n');
}
