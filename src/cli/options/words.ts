// A command line in one string.

export const QUOTED = /"(?:[^"\\]|\\.)*"|'[^']*'/;
const WORD = new RegExp(`(?:${QUOTED.source}|[^\\s"'])+`, 'g');

/** As a shell would split them, but with nothing expanded. */
export function wordsOf(command: string): string[] {
  const unquote = (quoted: string): string =>
    quoted.startsWith('"') ? quoted.slice(1, -1).replace(/\\(["\\])/g, '$1') : quoted.slice(1, -1);
  return (command.match(WORD) ?? []).map((word) => word.replace(new RegExp(QUOTED, 'g'), unquote));
}
