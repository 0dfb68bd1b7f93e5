import {
  assuredForwarding,
  type CaseFixtures,
  type Device,
  dscpName,
  dscpOf,
  type FrameFate,
  type FrameSpec,
  isRemarked,
  type MeterSpec,
  outputTo,
  type Trial,
  unmetPrecondition,
  type Wire,
} from 'switchproof';
import {
  dialectInWords,
  dscpMap,
  ethTypeOf,
  planRemarkLoad,
  type RemarkLoad,
} from 'switchproof/kit';

export const SPECIFICATION = 'OpenFlow Switch Specification 1.3';
export const REMARK_BAND = `${SPECIFICATION}, "Meter Bands" and "Meter Modification"`;

/** No dialect changes this code point while it is within the rate, and each one does beyond it. */
export const AF11 = assuredForwarding(1, 1);

export interface Route {
  from: number;
  to: number;
}

/** Sends frames of one kind through a new meter. Some switches remark only where a flow names IP. */
export async function remarkPath(
  device: Device,
  spec: MeterSpec,
  kind: FrameSpec = {},
): Promise<Route & { meter: number }> {
  const [from, to] = device.ports;
  const meter = await device.addMeter(spec);
  await device.addFlow({
    match: { inPort: from, ethType: ethTypeOf(kind) },
    meter,
    actions: [outputTo(to)],
  });
  return { from, to, meter };
}

export interface Flooding {
  slowBand: RemarkLoad['band'];
  /** Sends each kind of frame in turn, far beyond a slow band's rate. */
  flood: (route: Route, kinds: readonly FrameSpec[], stretch?: number) => Promise<Trial>;
}

export async function flooding(device: Device, wire: Wire): Promise<Flooding> {
  const { band, frames, pktps } = await planRemarkLoad(device, wire);
  return {
    slowBand: band,
    flood: (route, kinds, stretch = 1): Promise<Trial> =>
      wire.send({ ...route, frame: kinds, pktps, frames: frames * stretch }, { wholeFrames: true }),
  };
}

export const delivered = (frames: readonly FrameFate[]): FrameFate[] =>
  frames.filter(({ arrivals }) => arrivals.length > 0);

function remarkedAmong(frames: readonly FrameFate[]): { isMost: boolean; seen: string } {
  const [remarked, all] = [frames.filter(isRemarked).length, delivered(frames).length];
  return { isMost: remarked > all / 2, seen: `${remarked} of ${all} frames` };
}

export function checkMostAreRemarked(
  { check }: Pick<CaseFixtures, 'check'>,
  name: string,
  frames: readonly FrameFate[],
): void {
  const { isMost, seen } = remarkedAmong(frames);
  check(`the excess of ${name} is remarked`, isMost, seen);
}

/** The control: a flood's AF11 did meet the band, without which "unchanged" would prove nothing. */
export function requireRemarking(trial: Trial, { ipVersion }: FrameSpec = {}): void {
  trial.requireDelivery();
  const { isMost, seen } = remarkedAmong(trial.frames().filter((one) => dscpOf(one) === AF11));
  const cause = ipVersion === 6 ? 'dscp.af.ipv6-level-1' : 'dscp.af.af1-level-1';
  if (!isMost) throw unmetPrecondition(`The band remarked only ${seen} of AF11`, cause);
}

/** Judges every frame's DSCP on the way out of a band with this level, and draws the map. */
export function measureOutcomes(
  { measure, plot, note }: Pick<CaseFixtures, 'measure' | 'plot' | 'note'>,
  trial: Trial,
  precLevel: number,
  allowed: (sent: number) => number[],
): void {
  const map = dscpMap(
    trial.frames(),
    (sent, received) => received !== null && allowed(sent).includes(received),
  );
  const wrong = map.cells.filter(({ lawful, out }) => !lawful && out !== null);
  const count = wrong.reduce((sum, cell) => sum + cell.frames, 0);
  const examples = wrong
    .slice(0, 3)
    .map((cell) => `${dscpName(cell.in)} as ${cell.out === null ? 'nothing' : dscpName(cell.out)}`);
  // One code point alone may meet the level by chance.
  const isAbsolute = wrong.length > 1 && wrong.every(({ out }) => out === precLevel);
  const cause = isAbsolute ? `, since the band ${dialectInWords.absolute}` : '';
  const name = `frames with a wrong DSCP${cause}${count > 0 ? `, such as ${examples.join(', ')}` : ''}`;
  const rule = Object.fromEntries(map.cells.map((cell) => [cell.in, allowed(cell.in)]));
  measure(name, trial.count({ is: 'misremarked', allowed: rule }), { expected: 0 });
  if (count > 0 && !isAbsolute)
    note('The case dscp.dialect tells whether the switch follows another rule.');
  plot('DSCP in against DSCP out', map);
}
