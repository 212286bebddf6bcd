import { testWholeGuest } from './whole-guest';

testWholeGuest({
  name: 'latest without the BPF LSM',
  kernel: 'latest',
  append: 'lsm=lockdown,capability,yama',
  write: 'ptrace',
  rawReads: 'bpf',
  execHook: 'tracepoint',
});
