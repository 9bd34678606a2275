// The first results that each C program states. CI tries all, and the long tests do so with every compiler and level.
import { describe } from 'vitest';
import { testStated } from '../support/stated';
import { lackOf, STATED } from './support';

const SLOW = /--engine|--check races.*KIND=|KIND=.* --check|races,order =>|DIJKSTRA/;
const FIRST_LINES = 3;

describe.each(STATED)('%s', (folder) => {
  testStated(folder, {
    skip: lackOf(folder),
    only: ({ line, text }) => line <= FIRST_LINES && !SLOW.test(text),
  });
});
