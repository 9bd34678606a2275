// Runs for the tests of the timeline.
import { bare, workers } from '../analysis/support';
import { runProgram } from '../support/programs';

export const recorded = (image, options = {}) =>
  runProgram(image, { record: true, engine: 'interpreter', ram: 2 << 20, ...options }).run.recording();

export const counter = (rounds) =>
  bare(`busy: .dd 0 | n: .dd 0
    proc _start | mov ebp, ${rounds} | more: grab busy | inc dword [n] | free busy | dec ebp | jnz more | halt | endp`);

export const embrace = () =>
  workers(
    ['left', 'right'],
    `semaphore a, 1 | semaphore b, 1
    proc left | on sem_p, a | call yield | on sem_p, b | endp
    proc right | on sem_p, b | call yield | on sem_p, a | endp`,
  );
