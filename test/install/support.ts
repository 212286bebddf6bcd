import { checkout, quote, type Sandbox } from '../harness';

export const TRY_IT = 'hourglass sandbox -- hourglass run 2035-01-01 -- date +%Y';

/** A command that runs a script with the checkout hidden. */
export function withoutCheckout(sandbox: Sandbox, script: string): string {
  const hide = [checkout, sandbox.checkout].map((path) => `mount -t tmpfs none ${quote(path)}`);
  return `unshare --mount bash -ec ${quote([...hide, script].join('; '))}`;
}
