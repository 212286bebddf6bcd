import { LOCKED, testWholeGuest } from './whole-guest';

testWholeGuest({
  name: '6.12 locked',
  kernel: '6.12',
  append: LOCKED,
  write: 'ptrace',
  rawReads: 'ptrace',
  execHook: 'lsm',
});
