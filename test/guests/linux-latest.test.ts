import { testWholeGuest } from './whole-guest';

testWholeGuest({
  name: 'latest',
  kernel: 'latest',
  write: 'ptrace',
  rawReads: 'bpf',
  execHook: 'lsm',
});
