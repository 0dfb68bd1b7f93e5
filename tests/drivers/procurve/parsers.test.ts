import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { isConfigured } from '../../../harness/drivers/procurve/read-back.js';
import { portsIn, readRunningConfig } from '../../../harness/drivers/procurve/running-config.js';
import {
  readInstance,
  readModel,
  readNeighbours,
  readRefreshSeconds,
  readSystem,
  readUsableTables,
  readVersion,
} from '../../../harness/drivers/procurve/show-outputs.js';
import {
  Configuration,
  PORT_NAMES,
} from '../../../harness/drivers/procurve/stand-in/configuration.js';
import { publicData } from '../../support/public-data.js';

test.for([
  ['show_system.txt', 'K.15.06.0017', ['AB12CDE3FG'], '15 days'],
  ['show_system2.txt', 'WC.16.11.0027', ['AB12CDE3FH', 'AB34CDE5GJ'], '84 days'],
] as const)("a real switch's %s is read", ([file, firmware, serialNumbers, uptime], context) => {
  const output = readFileSync(publicData(context, `procurve/${file}`), 'utf8');
  expect(readSystem(output)).toEqual({ firmware, serialNumbers, uptime });
});

test('an empty serial number takes nothing from the next line or column', () => {
  const output =
    '  Serial Number      :           Base MAC Addr : 025350-000001\n  Up Time : 2 mins';
  expect(readSystem(output)).toEqual({ serialNumbers: [], uptime: '2 mins' });
});

test('the version is that of the image, and an access point has none', () => {
  const image =
    'Image stamp:\n /ws/build/anm(K.15.01)\n   Mar 15 2014 13:22:18\n   KA.15.15.0006\n   568\n';
  expect(readVersion(`Boot ROM Version:    KA.15.10\n${image}`)).toBe('KA.15.15.0006');
  expect(
    readVersion('ArubaOS (MODEL: 310), Version 8.10.0.6\nAP uptime is 2 days'),
  ).toBeUndefined();
});

test('the model is read from a description that wraps', () => {
  const output = 'sysDescr.0 = ProCurve J4904A Switch\n  2848, revision I.10.105, ROM I.08.07';
  expect(readModel(output)).toBe('ProCurve J4904A Switch 2848');
  expect(readModel('Invalid input: getMIB')).toBeUndefined();
});

test.for([
  ['Admin.', 'Oper.', 'Hw.', 'Sw.'],
  ['Administrator', 'Operational', 'Hardware', 'Software'],
])('an instance is read with the labels %j', ([admin, oper, hardware, software]) => {
  const output = (state: string, reason: string, id: string) =>
    [
      ` ${admin} Status : Enabled`,
      ` ${oper} Status Reason      : ${reason}`,
      ` ${oper} Status             : ${state}  `,
      ` Datapath ID              : ${id}`,
      ` ${hardware} Rate Limit           : 0 kbps`,
      ` ${software} Rate Limit           : 250 pps`,
    ].join('\n');
  const common = { isEnabled: true, softwarePps: 250 };
  expect(readInstance(output('Up', 'NA', '07759cdc71398d80'))).toEqual({
    ...common,
    isUp: true,
    datapathId: 0x07759cdc71398d80n,
  });
  expect(readInstance(output('Down', 'No port in member VLAN', '0'.repeat(16)))).toEqual({
    ...common,
    isUp: false,
    reason: 'No port in member VLAN',
  });
  expect(readInstance('Invalid input: switchproof')).toBeUndefined();
});

test('tables and the refresh rate are read in the layout of a 2920', () => {
  const tables = `
 ID     Table Name             Flow Count Miss Count           Goto Table
 ------ ---------------------- ---------- -------------------- ---------------
 0      Start                  1          0                    50, 100
 50     IP Control Table       1          0                    100
 100    Policy Table           1          0                    200
 200    SW Table 1             1          0                    201
 201    SW Table 2             1          0                    *`;
  const rates = `
 IP Control Table                 50%    12        0
 Policy Engine Table              50%    20        0

          IP Control Table   Policy Engine Table
 1         0.000000           0.00`;
  expect([readUsableTables(tables), readRefreshSeconds(rates)]).toEqual([[100, 200, 201], 20]);
  expect([readUsableTables(rates), readRefreshSeconds(tables)]).toEqual([[], undefined]);
});

test('an ARP entry without a port takes none from the next line', () => {
  const output = `
  IP Address      MAC Address       Type    Port
  --------------- ----------------- ------- ----
  192.0.2.1       025350-00000A     dynamic
  192.0.2.2       025350-00000B     dynamic 1/7   `;
  expect(readNeighbours(output)).toEqual([
    { address: '192.0.2.2', mac: '02535000000b', port: '1/7' },
  ]);
});

const RUNNING = `; J9728A Configuration Editor; Created on release #WB.15.15.0006
interface 7
   disable
   exit
sflow 2 destination 192.0.2.9
sflow 2 sampling 1-2,7 500
snmp-server community "hush" unrestricted
openflow
   controller-id 1 ip 192.0.2.1 controller-interface vlan 1
   instance "br0"
      member vlan 2
      version 1.3 only
      enable
      exit
   ip-control-table-mode
   exit
oobm
   ip address 192.0.2.21 255.255.255.0
   exit
vlan 1
   no untagged 1-2
   untagged 3-7,A1-A2
   exit
vlan 2
   name "VLAN2"
   untagged 1-2
   tagged 1/9-1/10,Trk1
   exit`;

test('a running configuration is read, and its secrets are not kept', () => {
  const config = readRunningConfig(RUNNING);
  expect(config).toMatchObject({
    product: 'J9728A',
    oobmAddresses: ['192.0.2.21'],
    vlans: [
      { id: 1, untagged: ['3', '4', '5', '6', '7', 'A1', 'A2'] },
      { id: 2, tagged: ['1/9', '1/10', 'Trk1'] },
    ],
  });
  expect(JSON.stringify(config)).not.toContain('hush');
});

test.for([
  ['vlan 2 name "VLAN2"', 'vlan 2 name "switchproof"'],
  ['vlan 2 untagged 2,1', 'vlan 1 untagged 2,3'],
  ['openflow instance br0', 'openflow instance br'],
  ['openflow instance br0 enable', 'openflow enable'],
  ['openflow instance br0 version 1.3 only', 'openflow instance br0 version 1.3'],
  ['openflow instance br0 limit software-rate 100', 'openflow instance br0 limit software-rate 10'],
  [
    'openflow controller-id 1 ip 192.0.2.1 port 6633 controller-interface vlan 1',
    'openflow controller-id 1 ip 192.0.2.1 port 6653 controller-interface vlan 1',
  ],
  ['interface 6 enable', 'interface 7 enable'],
  ['sflow 2 destination 192.0.2.9 6343', 'sflow 2 destination 192.0.2.9 6344'],
  ['sflow 2 sampling 7,2 500', 'sflow 2 sampling 7,2 50'],
])('`%s` reads back, and `%s` does not', (commands) => {
  expect(commands.map((one) => isConfigured(one, readRunningConfig(RUNNING)))).toEqual([
    true,
    false,
  ]);
});

test('any set of ports comes back from the ranges that a switch writes', () => {
  fc.assert(
    fc.property(fc.subarray(PORT_NAMES, { minLength: 1 }), (names) => {
      const config = new Configuration(15);
      config.vlans.set(2, 'two');
      for (const name of names) config.homes.set(name, 2);
      expect(readRunningConfig(config.text()).vlans[1].untagged).toEqual(names);
      expect(portsIn(names.join())).toEqual(names);
    }),
  );
});
