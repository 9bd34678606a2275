// Which language a file is in, by its name.

import { extname } from 'node:path';

export const LANGUAGES = ['smplab', 'c', 'gas', 'nasm'] as const;
export type Language = (typeof LANGUAGES)[number];
export type ForeignLanguage = Exclude<Language, 'smplab'>;

const BY_ENDING: Readonly<Record<string, ForeignLanguage>> = { '.c': 'c', '.i': 'c', '.nasm': 'nasm' };

/** Languages that a host's compiler would take, and that the runtime is not for. */
const REFUSED = /^\.(cc|cpp|cxx|c\+\+|C|rs|m|go)$/;

export function languageByName(path: string): ForeignLanguage | 'refused' | undefined {
  return REFUSED.test(extname(path)) ? 'refused' : BY_ENDING[extname(path)];
}
