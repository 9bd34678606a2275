// How much the assembler takes on. Each limit is far above real use, and stated in docs/language.md.

export const MAX_LINE_LENGTH = 1_000_000;
export const MAX_INCLUDE_DEPTH = 64;
export const MAX_MACRO_DEPTH = 256;
export const MAX_CONDITIONAL_DEPTH = 256;
/** What macros and repeats may write in all. */
export const MAX_EXPANDED_LINES = 500_000;
export const MAX_EXPANDED_TOKENS = 2_000_000;
/** What the arguments may make of one line of a macro. */
export const MAX_EXPANDED_LINE_TOKENS = 50_000;
/** Operators and definitions that one value may rest on, each upon the next. */
export const MAX_EVALUATION_DEPTH = 1200;
export const MAX_IMAGE_BYTES = 256 * 2 ** 20;
export const MAX_STACKS = 65_536;
export const MAX_OPERANDS = 255;
export const MAX_ERRORS = 200;
