export { Background } from './background';
export { checkout, eventually, quote, requires, requireProgram } from './support';
export { Sandbox, testUsers, useSandbox, type SandboxOptions } from './sandbox';
export { Session, type LoginOptions, type Result, type RunOptions } from './session';
