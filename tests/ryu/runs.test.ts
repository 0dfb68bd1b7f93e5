import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseHTML } from 'linkedom';
import { expect, test } from 'vitest';
import { runToEnd, scratchFile, scratchFolder, switchproof } from '../support/command.js';
import { apply, at, field, flow, flow10, output, pattern, stream, udpFrame } from './patterns.js';

const CONTROLLER = 0xfffffffd;
const ipv4 = field('eth_type', 0x800);
const forwarding = [flow([ipv4], [apply(output('target_send_port_1'))])];
const lowering = [flow([ipv4], [apply({ OFPActionDecNwTtl: {} }, output(2))])];
const plain = udpFrame('ttl=64');
const arrives = (egress = plain) => ({ ingress: plain, egress });
const misses = (table = 0) => ({ ingress: plain, 'table-miss': [table] });

const metered = (band: object) => [
  { OFPMeterMod: { flags: 2, bands: [band] } },
  flow([field('in_port', 1)], [{ OFPInstructionMeter: { meter_id: 1 } }, apply(output(2))]),
];
const dropping = metered({ OFPMeterBandDrop: { rate: 500 } });
const selecting = (...weights: number[]) => [
  {
    OFPGroupMod: {
      type: 1,
      buckets: weights.map((weight, index) => ({
        OFPBucket: { weight, actions: [output(2 + index)] },
      })),
    },
  },
  flow([], [apply({ OFPActionGroup: {} })]),
];
const halves = stream(
  udpFrame().with(1, 'ipv4(proto=17, src=netaddr.IPAddress(0xc6120000 + randint(0, 65535)))'),
  200,
  at(2, { pktps: 100 }),
  at(3, { pktps: 100 }),
);

/** Writes a file for each pattern, and gives the folder. */
function folderOf(patterns: Record<string, object>) {
  const folder = scratchFolder();
  for (const [name, one] of Object.entries(patterns))
    writeFileSync(join(folder, `${name}.json`), JSON.stringify([`own: ${name}`, one]));
  return folder;
}

const outcomesOf = ({ result }) =>
  Object.fromEntries(
    result.cases.map(({ id, verdict, reason }) => [id.split('.')[3], `${verdict}: ${reason}`]),
  );
const says = (verdict: string, text = '') =>
  expect.stringMatching(new RegExp(`^${verdict}: [^]*${text}`));

test('on Open vSwitch, each kind of expectation passes when it is true and fails when it is not', async () => {
  const folder = folderOf({
    egress: pattern(lowering, arrives(udpFrame('ttl=63'))),
    changed: { ...pattern(lowering, arrives()), description: '<script>alert(1)</script>' },
    dropped: pattern([flow([ipv4], [])], arrives()),
    elsewhere: pattern([flow([ipv4], [apply(output(3))])], arrives()),
    punted: pattern([flow([ipv4], [apply(output(CONTROLLER))])], {
      ingress: plain,
      PACKET_IN: plain,
    }),
    unpunted: pattern(forwarding, { ingress: plain, PACKET_IN: plain }),
    missed: pattern([flow([field('eth_type', 0x806)], [apply(output(2))])], misses()),
    later: pattern([flow([], [{ OFPInstructionGotoTable: { table_id: 1 } }])], misses(1)),
    matched: pattern(forwarding, misses()),
    swallowed: pattern([flow([ipv4], [])], misses()),
    old: pattern([flow10({ dl_type: 0x800 }, [output(2)])], arrives()),
    lacking: pattern(
      [flow([], [apply({ OFPActionPushPbb: { ethertype: 0x88e7 } }, output(2))])],
      arrives(),
    ),
    code: pattern(forwarding, arrives(["open('x')"])),
    limited: pattern(dropping, stream(plain, 1100, at(2, { pktps: 500 }))),
    faster: pattern(dropping, stream(plain, 1100, at(2, { pktps: 400 }))),
    remark: pattern(
      metered({ OFPMeterBandDscpRemark: { rate: 500, prec_level: 1 } }),
      stream(plain, 1100, at(2, { pktps: 1100 })),
    ),
    endless: pattern(
      [flow([ipv4], [apply(output(2))], { hard_timeout: 10 })],
      stream(plain, 20_000, at(2, { pktps: 6667 })),
    ),
    even: pattern(selecting(1, 1), halves),
    uneven: pattern(selecting(1, 3), halves),
  });
  writeFileSync(join(folder, 'cut.json'), '["own: cut",\n{"tests": [');

  const run = await runToEnd(['--ryu', folder]);

  expect(outcomesOf(run)).toMatchObject({
    egress: says('pass'),
    changed: says('fail', 'ipv4.ttl is 63, not 64'),
    dropped: says('fail', 'it came out nowhere'),
    elsewhere: says('fail', 'it came to port 3'),
    punted: says('pass'),
    unpunted: says('fail', 'it came to port 2'),
    missed: says('pass'),
    later: says('pass'),
    matched: says('fail', 'it came to port 2'),
    swallowed: says('fail', 'it came out nowhere'),
    old: says('pass'),
    lacking: says('unsupported', 'push_pbb.* with OFPBAC_BAD_TYPE'),
    code: says('error', 'code.json, case 1: .*"open"'),
    limited: says('pass'),
    faster: says('fail', 'too high'),
    remark: says('unsupported', 'DSCP remark'),
    endless: says('inconclusive', 'Shorten or slow'),
    even: says('pass'),
    uneven: says('fail', 'too low'),
  });
  expect(run.byId['ryu.unreadable.cut'].reason).toContain('cut.json');
  expect(run.result.run.complete).toBe(true);
  const changed = run.byId['ryu.of13.own.changed.1'];
  expect(existsSync(join(run.out, changed.evidence[0]))).toBe(true);
  expect(changed.again).toContain(`--ryu ${folder}`);
  const { document } = parseHTML(readFileSync(join(run.out, 'report.html'), 'utf8'));
  const mark = document.querySelector('.matrix a[href$="changed.1"]');
  expect(mark.getAttribute('title')).toBe('fail: <script>alert(1)</script>');
});

test("patterns follow an HP switch's ports and tables", async () => {
  const folder = folderOf({
    egress: pattern(forwarding, arrives()),
    missed: pattern(
      [flow([field('eth_type', 0x800), field('ip_proto', 132)], [apply(output(2))])],
      misses(),
    ),
    arp: pattern([flow([field('eth_type', 0x806)], [apply(output(2))])], misses()),
  });

  const run = await runToEnd(['--ryu', folder, '--topology', 'procurve-emulated']);

  expect(outcomesOf(run)).toMatchObject({
    egress: says('pass'),
    missed: says('pass'),
    arp: says('unsupported'),
  });
  expect(run.byId['ryu.of13.own.egress.1'].installed[0]).toMatch(/table=[12]00/);
});

test('a file gives the same cases however it was saved, and a bad path is refused', async () => {
  const text = JSON.stringify(['match: 05_ETH_TYPE', pattern(forwarding, arrives())], null, 1);
  const listed = async (content: string | Buffer) =>
    (await switchproof(['list', '--ryu', scratchFile('any name.JSON', content)])).all;

  expect(await listed(text)).toMatch(/^ryu\.of13\.match\.05.eth.type\.1 /);
  expect(await listed(Buffer.from(`\ufeff${text.replaceAll('\n', '\r\n')}`, 'utf16le'))).toBe(
    await listed(text),
  );
  const later = join(scratchFolder(), 'of14');
  mkdirSync(later);
  writeFileSync(join(later, 'a.json'), text);
  for (const path of [later, join(later, 'a.json')])
    expect((await switchproof(['list', '--ryu', path])).all).toContain('is left out');
  expect(await listed('{}')).toContain('any name.JSON: holds no case');
  expect(await switchproof(['run', '--ryu', 'nowhere'])).toMatchObject({
    exitCode: 2,
    stderr: expect.stringContaining('no file or folder "nowhere"'),
  });
});
