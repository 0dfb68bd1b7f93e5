import { expect, test } from 'vitest';
import { hasPacketRates, parseIdentity } from '../../../harness/drivers/pica8/identity.js';

const lines = (maker: string) => [
  `Copyright                     : Copyright (C) 2009-2025 ${maker}`,
  'Model                         : AS5812_54X',
  'Software Version              : 4.6.0E/00aa11bb22',
  'Serial Number                 : TEST00000002',
  'Device MAC Address            : 02:00:00:00:00:0b',
];

test.for(['\n', '\r\n'])('PicOS 4.x is read, with line ends %j', (end) => {
  const identity = parseIdentity(lines('Pica8, Inc.').join(end), '');

  expect(identity).toEqual({
    vendor: 'Pica8',
    model: 'AS5812_54X',
    firmware: 'PicOS 4.6.0E/00aa11bb22',
    serialNumber: 'TEST00000002',
  });
  expect(hasPacketRates(identity.firmware)).toBe(true);
});

test("another maker's switch with the same labels is not taken for PicOS", () => {
  expect(parseIdentity(lines('Example Networks').join('\n'), '')).toBeUndefined();
});
