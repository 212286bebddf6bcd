/** The stated limits of an hgconfig file. That of its rules is in native-facts.ts. */

/** A reader needs no more than one byte past this to have a larger file refused. */
export const MAX_CONFIG_BYTES = 1 << 20;

/** Not counting comments and padding. */
export const MAX_RULE_LENGTH = 2000;
