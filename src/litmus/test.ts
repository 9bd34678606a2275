// A litmus test, as read from a file in herd7's format.

import { UserError } from '../isa/user-error';

/** A name as herd7 spells it, for use in patterns. */
export const NAME = '[A-Za-z_][\\w/.-]*';

export type Architecture = 'X86' | 'X86_64';

/** A register of a thread, or a word of memory. */
export type Place =
  | { readonly kind: 'register'; readonly thread: number; readonly name: string }
  | { readonly kind: 'memory'; readonly name: string };

/** A number, or the address of the location with this name. */
export type Value = number | string;

export interface IntegerType {
  readonly unsigned: boolean;
  readonly bits: 32 | 64;
}

export type Proposition =
  | { readonly kind: 'constant'; readonly value: boolean }
  | { readonly kind: 'equals'; readonly place: Place; readonly value: Value | Place }
  | { readonly kind: 'not'; readonly of: Proposition }
  | { readonly kind: 'and' | 'or'; readonly of: readonly Proposition[] };

/** Some text, and the line that it starts on. */
export interface Piece {
  readonly text: string;
  readonly line: number;
}

export interface LitmusTest {
  readonly architecture: Architecture;
  readonly name: string;
  readonly initial: readonly { readonly place: Place; readonly value: Value; readonly line: number }[];
  /** The declared types, by `placeText`. */
  readonly types: ReadonlyMap<string, IntegerType>;
  /** The cells of each column. */
  readonly threads: readonly (readonly Piece[])[];
  /** From `locations`: shown besides those of the condition. */
  readonly shown: readonly Place[];
  readonly filter: Proposition | undefined;
  readonly quantifier: 'exists' | '~exists' | 'forall';
  readonly condition: Proposition;
}

/** A mistake in a test, or something in it that this machine cannot model. */
export class LitmusError extends UserError {
  constructor(
    message: string,
    readonly line?: number,
  ) {
    super(message);
  }
}

/** As herd7 prints it. */
export function placeText(place: Place): string {
  return place.kind === 'register' ? `${place.thread}:${place.name}` : `[${place.name}]`;
}

export function placesIn(proposition: Proposition | undefined): Place[] {
  if (!proposition || proposition.kind === 'constant') return [];
  if (proposition.kind === 'equals')
    return typeof proposition.value === 'object'
      ? [proposition.place, proposition.value]
      : [proposition.place];
  return proposition.kind === 'not' ? placesIn(proposition.of) : proposition.of.flatMap(placesIn);
}
