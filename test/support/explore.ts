// An exploration with its result in words, as the command gives it.

import { explore as search } from '../../src/explorer/explore';
import { describeExplored } from '../../src/report/coverage';

export function explore(setup, options) {
  return describeExplored(search(setup, options), setup, options);
}
