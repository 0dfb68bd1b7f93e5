import { expect, test } from 'vitest';
import { droppedBy } from '../../harness/traffic/dumpcap.js';

test('frames that the network card dropped count as missed by the capture', () => {
  const said =
    "Packets received/dropped on interface 'eth1': 900/3 (pcap:2/dumpcap:1/flushed:0/ps_ifdrop:40) (99.7%)";
  expect([droppedBy(said), droppedBy('Killed')]).toEqual([43, undefined]);
});
