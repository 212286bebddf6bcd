/** The calls that read the time. */

import { CALLS } from './native-facts';

export { CALLS };
export type Call = (typeof CALLS)[number];
