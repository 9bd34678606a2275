// What is wrong with the objects of a program, told at the user's own lines where the objects give them.

import type { Diagnostic } from '../../assembler/diagnostics/diagnostics';
import { MAX_ERRORS } from '../../assembler/limits';
import { UserError } from '../../isa/user-error';
import { Damaged } from '../cursor';
import type { Section } from '../object';
import { rowAt, textOf, type Unit } from './unit';

/** A byte of an object. */
export interface Origin {
  readonly unit: Unit;
  readonly section?: Section;
  readonly offset: number;
}

export class Problems {
  readonly found: Diagnostic[] = [];
  private readonly seen = new Set<string>();

  get failed(): boolean {
    return this.found.some(({ severity }) => severity === 'error');
  }

  /** Whether no more will be told. Warnings never crowd out the first error. */
  get full(): boolean {
    return this.found.length >= MAX_ERRORS && this.failed;
  }

  /** `at` may be just the name of a file. Each message is given once for each file. */
  add(severity: Diagnostic['severity'], at: Origin | string, message: string, hint?: string): void {
    const name = typeof at === 'string' ? at : at.unit.object.name;
    const key = `${name}\0${message}`;
    if (this.seen.has(key) || this.full) return;
    this.seen.add(key);
    const row = typeof at !== 'string' && at.section ? rowAt(at.unit, at.section, at.offset) : undefined;
    const source = row ? textOf(row) : '';
    const place = {
      file: row?.source.name ?? name,
      line: row?.line ?? 0,
      column: row ? source.length - source.trimStart().length + 1 : 0,
      length: source.trim().length,
    };
    this.found.push({ severity, message, ...place, source, chain: [], ...(hint && { hint }) });
  }

  /** Reads an object, or reports why it cannot be read. */
  reading<T>(name: string, read: () => T): T | undefined {
    try {
      return read();
    } catch (thrown) {
      if (thrown instanceof Damaged)
        this.add('error', name, `this object file is damaged (${thrown.message})`);
      else if (thrown instanceof UserError) this.add('error', name, thrown.message);
      else throw thrown;
      return undefined;
    }
  }

  /** Reads debug information. A program runs without it, so damage there is only a warning. */
  readingDebug<T>(name: string, read: () => T): T | undefined {
    try {
      return read();
    } catch (thrown) {
      if (!(thrown instanceof Damaged)) throw thrown;
      this.add(
        'warning',
        name,
        `this object's debug information is damaged (${thrown.message}), and is left out`,
      );
      return undefined;
    }
  }
}
