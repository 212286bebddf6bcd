/** Small pieces of wording that many messages and reports share. */

/** `1 rule`, `2 rules`. */
export function counted(count: number, one: string, many: string = `${one}s`): string {
  return `${count} ${count === 1 ? one : many}`;
}

export function countedProcesses(count: number): string {
  return counted(count, 'process', 'processes');
}

export function mebibytes(bytes: number): string {
  return `${Math.round(bytes / 2 ** 20)} MiB`;
}

export function nameOrUid(user: { readonly name: string | null; readonly uid: number }): string {
  return user.name ?? String(user.uid);
}

/** The names of the switches that are on, or of those that are off. Empty if there are none. */
export function switchedNames(switches: Readonly<Record<string, boolean>>, on: boolean): string {
  return Object.keys(switches)
    .filter((name) => switches[name] === on)
    .join(', ');
}
