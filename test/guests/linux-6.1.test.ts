import { testWholeGuest } from './whole-guest';

testWholeGuest({ name: '6.1', kernel: '6.1', write: 'proc-mem', rawReads: 'bpf', execHook: 'lsm' });
