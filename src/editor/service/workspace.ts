// The files as the editor has them: unsaved text over what is saved, and which file includes which.

import { decodeSource } from '../../assembler/reading/source-text';
import { tried } from '../../isa/user-error';
import { normalized } from '../../library/includes';
import type { Files } from './types';

const INCLUDE = /^[ \t]*\.include[ \t]+["']([^"'\n]+)["']/gim;
const isAbsolute = (path: string): boolean => /^([a-z]:)?[\\/]/i.test(path);

/** `path` as seen from a folder. */
export function joined(folder: string, path: string): string {
  const whole = isAbsolute(path) || folder === '' ? path : `${folder}/${path}`;
  return (/^\/*/.exec(whole)?.[0] ?? '') + normalized(whole);
}

export const folderOf = (path: string): string => joined(path, '..');

export class Workspace {
  private readonly unsaved = new Map<string, string>();
  /** What each file includes. It saves reading the neighbours again at each keystroke. */
  private readonly includes = new Map<string, string[]>();

  constructor(readonly files: Files) {}

  /** Without a text, the file is closed. */
  set(path: string, text: string | undefined): void {
    if (text === undefined) this.unsaved.delete(path);
    else this.unsaved.set(path, text);
    this.includes.delete(path);
  }

  forgetSaved(): void {
    this.includes.clear();
  }

  read(path: string): string | Uint8Array | undefined {
    return this.unsaved.get(path) ?? this.files.read(path);
  }

  /** Empty for what is missing or is no text. */
  text(path: string): string {
    const text = tried(() => decodeSource(this.read(path) ?? ''));
    return typeof text === 'string' ? text : '';
  }

  /** `kernel/x.asm`, for a file of the package. */
  nameInPackage(path: string): string | undefined {
    const root = this.files.packageRoot && `${this.files.packageRoot}/`;
    const name = path.startsWith(root) ? path.slice(root.length) : '';
    return /^(asm|kernel)\//.test(name) ? name : undefined;
  }

  /** Where an `.include` in a file looks, in order. */
  searched(from: string): string[] {
    return [folderOf(from), ...(this.files.includeFolders ?? []), this.files.packageRoot];
  }

  /** The file that an `.include` means. */
  resolve(written: string, from: string): { path: string; content: string | Uint8Array } | undefined {
    for (const folder of this.searched(from)) {
      const given = joined(folder, written);
      const path = this.files.realPath?.(given) ?? given;
      const content = this.read(path);
      if (content !== undefined) return { path, content };
    }
    return undefined;
  }

  /** The open files first. */
  neighbours(path: string): string[] {
    return [...new Set([...this.unsaved.keys(), ...this.files.near(path)])];
  }

  /** Whether a file is the other, or includes it by any way. */
  reaches(from: string, to: string): boolean {
    const reached = new Set([from]);
    for (const path of reached) for (const next of this.includedBy(path)) reached.add(next);
    return reached.has(to);
  }

  /**
   * The file to assemble in order to understand this one: the outermost that includes it. The climb ends at a
   * `kernel.asm` and never leaves the package, so that the kernel's files do not depend on which program is open.
   */
  rootOf(path: string): string {
    const climbed = new Set([path]);
    let root = path;
    while (!/(^|\/)kernel\.asm$/.test(root)) {
      const inner = root;
      const outer = this.neighbours(inner).find(
        (each) =>
          !climbed.has(each) &&
          (!this.nameInPackage(inner) || this.nameInPackage(each)) &&
          this.includedBy(each).includes(inner),
      );
      if (outer === undefined) break;
      climbed.add(outer);
      root = outer;
    }
    return root;
  }

  /** Whether it is of the package or of a copy of the kernel, and so leaves `main` to a program. */
  isLibrary(path: string): boolean {
    if (this.nameInPackage(path) || /(^|\/)kernel\.asm$/.test(path)) return true;
    return /(^|\/)sync\/[^/]*$/.test(path) && this.read(joined(path, '../../kernel.asm')) !== undefined;
  }

  private includedBy(path: string): string[] {
    const found = (written: string): string[] | string => {
      const file = tried(() => this.resolve(written, path));
      return file && 'path' in file ? file.path : [];
    };
    const paths =
      this.includes.get(path) ??
      [...this.text(path).matchAll(INCLUDE)].flatMap(([, written]) => found(written));
    this.includes.set(path, paths);
    return paths;
  }
}
