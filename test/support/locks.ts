// The library's locks, each in examples/spin-locks.asm.
import { imageOfFile } from './programs';

export const UNFAIR = ['BIT', 'TAS', 'TTAS', 'RDCLR', 'CAS'];
export const FOR_TWO = ['DEKKER', 'PETERSON'];
/** Their counters never repeat, so they are explored for a number of rounds. */
export const COUNTING = ['BAKERY', 'TICKET'];
export const KINDS = [...UNFAIR, ...FOR_TWO, 'DIJKSTRA', ...COUNTING, 'MCS', 'VAX'];

/** With 0 rounds, each CPU enters any number of times. */
export const lockImage = (KIND, ROUNDS, edit = undefined) =>
  imageOfFile('examples/spin-locks.asm', { defines: { KIND, ROUNDS }, edit });
