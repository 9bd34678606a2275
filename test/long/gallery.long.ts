// The lines of the gallery exactly as they stand, with the search that a user gets.
import { testStated } from '../support/stated';

testStated('examples', { only: ({ file }) => file.endsWith('.asm') });
