import { it } from 'vitest';
import { agreeOnProbes, agreeOnTame, agreeOnWild, agreeWhileDebugged } from '../translator/properties';

it.each([
  ['programs that seldom fault', agreeOnTame, 1500],
  ['arbitrary instructions', agreeOnWild, 700],
  ['probes', agreeOnProbes, 500],
  ['programs being debugged', agreeWhileDebugged, 200],
])('the engines agree on many %s', (_, agree, seeds) => {
  for (let seed = 1000; seed < 1000 + seeds; seed++) agree(seed);
});
