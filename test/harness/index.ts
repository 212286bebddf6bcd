export { Background } from './background';
export { requireProgram, requires, useSandbox } from './jest';
export { Sandbox, testUsers, type SandboxOptions } from './sandbox';
export { Session, type LoginOptions, type Result, type RunOptions } from './session';
export { checkout, eventually, quote } from './support';
