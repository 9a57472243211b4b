/** Drops the differences of letter case and Unicode form that some filesystem ignores. */
export function foldLetters(text: string): string {
  const visible = text.replace(/\p{Default_Ignorable_Code_Point}/gu, '');
  // Some letters, such as the long s, reach their plain form only by way of upper case.
  return visible.normalize('NFKC').toUpperCase().toLowerCase();
}

/** Two paths that fold alike may be one file in somebody's checkout. */
export function foldPath(path: string): string {
  const names = foldLetters(path).split(/[/\\]/).map(asOnWindows);
  return names.filter((name) => name !== '').join('/');
}

/** Windows reads what follows a colon as a stream of the file, and drops dots and spaces at a name's end. */
function asOnWindows(name: string): string {
  const [file = ''] = name.split(':', 1);
  return file.replace(/(?<![. ])[. ]+$/, '');
}
