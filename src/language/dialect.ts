// Which assembler a text is for, where its words plainly show that.

type Foreign = 'gas' | 'nasm';

/** The first that matches decides. */
const SIGNS: readonly (readonly [Foreign | 'smplab', RegExp])[] = [
  ['gas', /^\s*\.(intel_syntax|att_syntax)\b/m],
  ['smplab', /^\s*(proc\s+[\w.]+|endp|\.(cpus|expect|invariant|scope)\b.*|probe\s+\w+,.*)\s*$/im],
  ['nasm', /^\s*\[?\s*((section|segment)\s+\.?\w+|bits\s+\d+|(global|extern)\s+[\w.$]+\s*([,:\]]|$))/im],
  ['nasm', /^\s*%\s*(i?define|i?macro|include|assign|ifn?def)\b/im],
  ['gas', /(?<![\w)\]])%(e[a-d]x|e[sd]i|e[sb]p|[a-d][lhx])\b/],
  [
    'gas',
    /^\s*(\.(section\s|code32\b|p2align\s|cfi_\w+|type\s.*[@%](function|object))|#\s*(include|define)\s)/m,
  ],
  ['gas', /^\s*(\w+:\s*)?((mov|add|sub|inc|dec|cmp|push|xchg)[bwl]|\.long)\s/m],
];

/** Stricter than the sign above, since an editor meets every assembler: FASM has `proc`, and ca65 `.scope`. */
const ONLY_OURS = new RegExp(
  [
    String.raw`^[ \t]*(\w+:)?[ \t]*(\.(cpus|expect|invariant|dd)\b|probe[ \t]+\w+[ \t]*(,|$)|poweroff\b|print[ \t]+")`,
    String.raw`^[ \t]*\.include[ \t]+"([^"]*/)?(kernel/|asm/(machine|locks|models))`,
    String.raw`^[ \t]*(;\?[ \t]+(run|explore)\b|proc[ \t]+(_start|main)[ \t]*(;.*)?$|\.scope[ \t]+(kernel|locks|machine|libc)\b)`,
  ].join('|'),
  'm',
);

/** The other assembler that the text is plainly for, and the words that show it. */
export function foreignSign(text: string): { language: Foreign; words: string } | undefined {
  const code = text
    .replace(/"[^"\n]*"|;.*|\/\/.*|#(?!\s*(include|define)\s).*/g, '')
    .replace(/^[ \t]+|[ \t]+$/gm, '')
    .replace(/\n+/g, '\n');
  for (const [language, sign] of SIGNS) {
    const words = sign.exec(code)?.[0].trim();
    if (words) return language === 'smplab' ? undefined : { language, words: words.slice(0, 40) };
  }
  return undefined;
}

/** Whether an editor may take the text for ours without being told. */
export function isPlainlyOurs(text: string): boolean {
  return (
    ONLY_OURS.test(text) &&
    !/^[ \t]*(format|section|segment|\.?model)[ \t]/im.test(text) &&
    !foreignSign(text)
  );
}
