// Which language a file is in: by its name, and for assembly by what plainly is not ours.

import { extname } from 'node:path';

export const LANGUAGES = ['smplab', 'c', 'gas', 'nasm'] as const;
export type Language = (typeof LANGUAGES)[number];
export type ForeignLanguage = Exclude<Language, 'smplab'>;

const BY_ENDING: Readonly<Record<string, ForeignLanguage>> = { '.c': 'c', '.i': 'c', '.nasm': 'nasm' };

/** Languages that a host's compiler would take, and that the runtime is not for. */
const REFUSED = /^\.(cc|cpp|cxx|c\+\+|C|rs|m|go)$/;

/** The first that matches decides. */
const SIGNS: readonly (readonly [Language, RegExp])[] = [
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

export function languageByName(path: string): ForeignLanguage | 'refused' | undefined {
  return REFUSED.test(extname(path)) ? 'refused' : BY_ENDING[extname(path)];
}

/** The other assembler that the text is plainly for, and the words that show it. */
export function foreignSign(text: string): { language: ForeignLanguage; words: string } | undefined {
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
