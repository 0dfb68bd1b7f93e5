import { ReservedPort } from '../openflow/reserved.js';
import type { CapturedFrame } from '../packet/captured-frame.js';
import { Breach, Disturbed, Inconclusive } from '../system/errors.js';
import { derivedFrom } from './derivation/derivation.js';
import type { TrialDescription } from './description.js';
import { BUSY_ADVICE, causeShownBy } from './disturbance.js';
import { type FrameRule, meetsRule } from './frame-rule.js';
import { sendingSeconds } from './order-statistics.js';
import { mayBeChance, strayShareBound } from './stray-loss.js';
import { type Arrival, buildTrace, type FrameFate, type Trace } from './trace.js';
import { type Estimate, exactly } from './verdict.js';

/** With a VLAN tag. Longer frames need ports that are set up for them. */
const LONGEST_STANDARD_BYTES = 1518;
/** A sender that needs this much longer than planned did not offer the load. */
const SLOWEST_PACE = 1.15;
const PACE_GRACE_SECONDS = 0.02;

/** What happened to the frames of one trial. */
export class Trial {
  private readonly trace: Trace;

  constructor(
    captured: readonly CapturedFrame[],
    readonly description: TrialDescription,
    /** Where the capture is stored, in the result's folder. */
    readonly capture?: string,
  ) {
    this.trace = buildTrace(captured, description);
  }

  /** The time, since 1970, from which this trial's times count. */
  get originNs(): bigint {
    return this.trace.originNs;
  }

  get witnesses(): FrameFate[] {
    return this.trace.frames.filter((fate) => fate.isWitness);
  }

  get strays(): Arrival[] {
    return this.trace.strays;
  }

  /** The frames of the named streams, or of all but the witness, in the order of sending. */
  frames(...names: string[]): FrameFate[] {
    const unknown = names.find(
      (name) => !this.description.streams.some((one) => one.name === name),
    );
    if (unknown !== undefined) throw new RangeError(`The trial has no stream named "${unknown}"`);
    return this.trace.frames.filter((fate) =>
      names.length === 0 ? !fate.isWitness : names.includes(fate.stream),
    );
  }

  /** Frames that the switch dropped: at least those that the rig cannot have lost. */
  lost(...names: string[]): Estimate {
    const sent = this.frames(...names);
    const missing = sent.filter((fate) => fate.arrivals.length === 0);
    const { unexplainedLosses } = this.trace;
    const strayShare =
      unexplainedLosses && strayShareBound(unexplainedLosses, this.witnesses.length);
    const unseen = Math.ceil(strayShare * sent.length);
    const suspect = Math.max(0, missing.filter((fate) => !fate.doubtful).length - unseen);
    const share = sent.length / (sent.length + this.witnesses.length);
    const low = mayBeChance(suspect, share) ? 0 : suspect;
    const lost = { value: missing.length, low, high: missing.length, unit: 'frames' };
    return derivedFrom(this, lost, { method: 'lost', streams: names });
  }

  /** The frames that came out and meet the rule. */
  count(rule: FrameRule, ...names: string[]): Estimate {
    const { length } = this.frames(...names).filter((fate) => meetsRule(rule, fate));
    return derivedFrom(this, exactly(length, 'frames'), { method: 'count', rule, streams: names });
  }

  /** Every copy that came out by the port. At the controller's port these are punts. */
  copiesAt(port: number, ...names: string[]): Estimate {
    const arrivals = this.frames(...names).flatMap((fate) => fate.arrivals);
    const copies = exactly(
      arrivals.filter((arrival) => arrival.port === port).length,
      port === ReservedPort.controller ? 'punts' : 'frames',
    );
    return derivedFrom(this, copies, { method: 'copies', port, streams: names });
  }

  /** Throws `Disturbed` if the capture is incomplete or the load was not offered. */
  requireSound(): void {
    const tap = this.description.taps.find(({ dropped }) => dropped > 0);
    if (tap)
      throw new Disturbed(
        `The capture of ${tap.source} dropped ${tap.dropped} frames. ${BUSY_ADVICE}`,
      );
    for (const stream of this.description.streams) {
      const sent = this.frames(stream.name);
      if (stream.kind === 'witness' && sent.every((fate) => fate.arrivals.length === 0)) {
        throw new Disturbed(
          `No unmetered frame from port ${stream.from} came through. Check the switch and the cables.`,
        );
      }
      if (stream.kind === 'foreign') this.requireRecognised(sent.length);
      else if (stream.planned) this.requireOffered(stream.name, sent, stream.planned);
    }
  }

  /** For a bucket: throws `Disturbed` if frames went astray, since each would look like a red frame. */
  requireNoStrayLoss(): void {
    if (this.trace.unexplainedLosses === 0) return;
    const lost = this.witnesses.filter((fate) => fate.arrivals.length === 0).length;
    throw new Disturbed(
      `${lost} of ${this.witnesses.length} unmetered frames were lost, though the switch kept up. ` +
        'Check the cables, and that nothing else loads the ports.',
    );
  }

  /** For exact counts: throws `Disturbed` unless the rig cannot have lost a single frame. */
  requireLossless(): void {
    const doubtful = this.trace.frames.filter((fate) => fate.doubtful).length;
    if (doubtful > 0) {
      throw this.disturbed(
        `${doubtful} frames vanished while unmetered ones were lost or held up.`,
      );
    }
  }

  /** Throws if the switch dropped every frame of the streams, while the witness came through. */
  requireDelivery(...names: string[]): void {
    const sent = this.frames(...names);
    if (sent.some(({ arrivals }) => arrivals.length > 0) || this.lost(...names).low === 0) return;
    if (sent.every(({ bytes }) => bytes > LONGEST_STANDARD_BYTES))
      throw new Inconclusive(
        `No frame of over ${LONGEST_STANDARD_BYTES} bytes came out, though small ones did. Raise the MTU of the switch's ports.`,
      );
    const passed = this.witnesses.filter(({ arrivals }) => arrivals.length > 0).length;
    throw new Breach(
      "the case's frames come out",
      `none of ${sent.length} did, while ${passed} unmetered frames came through the same ports`,
    );
  }

  /** The error for a trial that says nothing: `what` happened, and then what the witness shows of why. */
  disturbed(what: string): Disturbed {
    return new Disturbed(`${what} ${causeShownBy(this.witnesses)}`);
  }

  private requireOffered(
    name: string,
    sent: FrameFate[],
    planned: { frames: number; seconds: number },
  ): void {
    if (sent.length !== planned.frames)
      throw this.disturbed(
        `Of ${planned.frames} frames in "${name}", ${sent.length} were seen going in.`,
      );
    const seconds = sendingSeconds(sent);
    if (seconds <= planned.seconds * SLOWEST_PACE + PACE_GRACE_SECONDS) return;
    const share = Math.round((100 * planned.seconds) / seconds);
    throw this.disturbed(`Only ${share}% of the load of "${name}" went onto the link.`);
  }

  private requireRecognised(sent: number): void {
    if (sent === 0) throw new Disturbed('None of the traffic was seen going in.');
    if (this.strays.length === 0) return;
    throw new Disturbed(
      `${this.strays.length} frames came out that were not seen going in. ` +
        'Turn off the offloads of the test interfaces: ethtool -K NAME gro off lro off tso off.',
    );
  }
}
