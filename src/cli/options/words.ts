// A command line in one string.

export const QUOTED = /"(?:[^"\\]|\\.)*"|'[^']*'/;
const WORD = new RegExp(`(?:${QUOTED.source}|[^\\s"'])+`, 'g');
const ESCAPES: Readonly<Record<string, string>> = { b: '\b', e: '\x1b', n: '\n', r: '\r', t: '\t' };

/** Between `$'` and `'`, as in bash, a control character can be written as an escape. */
function unquoted(quoted: string): string {
  if (quoted.startsWith("'")) return quoted.slice(1, -1);
  if (quoted.startsWith('"')) return quoted.slice(1, -1).replace(/\\(["\\])/g, '$1');
  return quoted
    .slice(2, -1)
    .replace(/\\(?:x([0-7][\da-fA-F])|(.))/g, (_, code, letter) =>
      code ? String.fromCharCode(Number.parseInt(code, 16)) : (ESCAPES[letter] ?? letter),
    );
}

/** As a shell would split them, but with nothing expanded. */
export function wordsOf(command: string): string[] {
  const quotes = new RegExp(`\\$'[^']*'|${QUOTED.source}`, 'g');
  return (command.match(WORD) ?? []).map((word) => word.replace(quotes, unquoted));
}
