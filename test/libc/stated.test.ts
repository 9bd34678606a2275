// The quicker of the results that the C programs state. The long tests try all, with every compiler and level.
import { describe } from 'vitest';
import { testStated } from '../support/stated';
import { lackOf, STATED } from './support';

const SLOW =
  /--engine|--check races.*KIND=(?!readers_write)|KIND=.* --check|races,order =>|hot-past|churn|DIJKSTRA/;

describe.each(STATED)('%s', (folder) => {
  testStated(folder, { skip: lackOf(folder), only: ({ text }) => !SLOW.test(text) });
});
