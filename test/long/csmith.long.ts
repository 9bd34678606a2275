import { expect, test } from 'vitest';
import { compare, LACKING } from '../x86/csmith';

const BATCHES = 25;
const EACH = 40;
/** Those that do not end are made up for. */
const SEEDS_EACH = 100;

const firstSeeds = Array.from({ length: BATCHES }, (_, batch) => 1000 + batch * SEEDS_EACH);

test.for(firstSeeds)(
  `${EACH} random programs from seed %i give the checksums that they give on x86`,
  (first, { skip }) => {
    skip(LACKING.length > 0, `needs ${LACKING.join(', ')}`);
    let compared = 0;
    const failures = [];
    for (let seed = first; compared + failures.length < EACH && seed < first + SEEDS_EACH; seed++) {
      try {
        if (compare(seed)) compared++;
      } catch (error) {
        failures.push(`seed ${seed}: ${error.message}`);
      }
    }
    expect({ compared, failures }).toEqual({ compared: EACH, failures: [] });
  },
);
