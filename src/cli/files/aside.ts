// Where a counterexample goes when the user has named no file for it.

import { lstatSync, mkdirSync, mkdtempSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, extname, join } from 'node:path';
import { mix } from '../../explorer/store/tables';
import { UserError } from '../../isa/user-error';
import { type Recording, saveRecording } from '../../schedule/recording';
import { printable } from '../../text/printable';
import { hexDigits } from '../../text/words';
import { report } from '../terminal/terminal';
import { attempt, writeWhole } from './files';

/** The same every time, unless someone else has taken that name. */
function ownFolder(): string {
  const user = process.getuid?.();
  const folder = join(tmpdir(), `smplab-${user ?? 'runs'}`);
  if (!lstatSync(folder, { throwIfNoEntry: false })) mkdirSync(folder, { mode: 0o700, recursive: true });
  const stats = lstatSync(folder);
  return stats.isDirectory() && (user === undefined || stats.uid === user)
    ? folder
    : mkdtempSync(`${folder}-`);
}

/** The name follows from the content, so the same command prints the same report. Undefined if it cannot be saved. */
export function saveAside(source: string, recording: Recording): string | undefined {
  const bytes = saveRecording(recording);
  const hash = hexDigits(bytes.reduce(mix, 0), 8);
  try {
    const folder = join(attempt(`write to ${tmpdir()}`, ownFolder), hash);
    attempt(`write to ${folder}`, () => mkdirSync(folder, { recursive: true }));
    const file = join(folder, `${basename(source, extname(source)).slice(0, 50)}.smr`);
    writeWhole(file, bytes);
    return file;
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    report([printable(`warning: ${error.message}; --record FILE keeps the run elsewhere`)]);
    return undefined;
  }
}

function shellWord(text: string): string {
  return /^[\w./@%+=:,-]+$/.test(text) ? text.replace(/^-/, './-') : `'${text.replaceAll("'", "'\\''")}'`;
}

export function howToStepThrough(recording: string): string[] {
  return ['To step through it, forwards and backwards:', printable(`  smplab debug ${shellWord(recording)}`)];
}
