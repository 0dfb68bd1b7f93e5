import { randomInt } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { execaNode, type ResultPromise } from 'execa';
import { type FrameSpec, FrameTemplate } from '../packet/frame.js';
import { readTag } from '../packet/tag.js';
import { RigError } from '../system/errors.js';
import { type Cable, interfaceOf, witnessFrame } from './cable.js';

/** A frame to send or one that arrived. The first from the child is empty, and means "ready". */
export interface ProbeMessage {
  interface: string;
  hex: string;
}

export interface ProbeArrival {
  port: number;
  data: Buffer;
}

/** Probes have a source of their own, so that the kernel can keep measured traffic from `cap`. */
const PROBE_SOURCE = '02:53:51:00:00:01';
const LISTENER_SOURCE = '02:53:51:00:00:02';
const MOST_OVERHEARD = 1000;
const START_TIMEOUT_MS = 10_000;
const MARKER_TIMEOUT_MS = 3000;
const RESEND_MS = 100;
/** A flow's first frame may take a slower way through a switch than the markers do. */
const FIRST_FRAME_MS = 10;

/** Single frames in and out. `cap` runs in a child, since a link that goes down aborts it. */
export class Prober {
  readonly nonce: number = randomInt(2 ** 32);
  /** A listener's frames from others, since this list was last emptied. */
  readonly overheard: ProbeArrival[] = [];
  /** How long after a marker a frame that was sent before it may yet come out. */
  overtakenMs = 0;
  private readonly child: ResultPromise;
  private readonly arrivals = new Map<number, ProbeArrival[]>();
  private sequence = 0;
  private isReady = false;
  private failure: RigError | undefined;
  private news: Promise<void> | undefined;
  private announce = (): void => undefined;

  private constructor(
    private readonly cables: readonly Cable[],
    private readonly source: string,
  ) {
    const script = fileURLToPath(new URL('probe-process.js', import.meta.url));
    const filter = `${source === PROBE_SOURCE ? '' : 'not '}ether src ${PROBE_SOURCE}`;
    const args = [filter, ...cables.map((cable) => cable.interface)];
    const child = execaNode(script, args, {
      serialization: 'json',
      nodeOptions: ['--max-semi-space-size=1'],
      reject: false,
      buffer: { ipc: false },
    });
    child.on('message', (message: ProbeMessage) => this.receive(message));
    void child.then(({ stderr }) => {
      // cap warns of every interface that has no IPv4 address.
      const said = stderr.split('\n').filter((line) => line !== '' && !/^warning/i.test(line));
      const cause = this.isReady ? 'A test link went down: check the cables' : said.join(' ');
      this.failure = new RigError(`Cannot send or receive probe frames. ${cause}`);
    });
    this.child = child;
  }

  /** A listener also hears frames that are not its own, so stop it before any measured traffic. */
  static async start(cables: readonly Cable[], role?: 'listener'): Promise<Prober> {
    const prober = new Prober(cables, role ? LISTENER_SOURCE : PROBE_SOURCE);
    if (await prober.until(() => prober.isReady, START_TIMEOUT_MS)) return prober;
    await prober.stop();
    throw new RigError('The probe process did not start in time.');
  }

  /** Sends one frame. The list that it returns grows as copies come out. */
  send(
    from: number,
    frame: FrameSpec,
  ): { sequence: number; sent: Buffer; arrivals: ProbeArrival[] } {
    const sequence = this.sequence++;
    const template = new FrameTemplate({ ...frame, ethSrc: this.source });
    const sent = template.stamp({ nonce: this.nonce, stream: 0, sequence });
    const arrivals: ProbeArrival[] = [];
    this.arrivals.set(sequence, arrivals);
    this.arrivals.delete(sequence - 1000);
    this.sendAsItIs(from, sent);
    return { sequence, sent, arrivals };
  }

  sendAsItIs(from: number, frame: Buffer): void {
    if (this.failure) throw this.failure;
    const message: ProbeMessage = {
      interface: interfaceOf(this.cables, from),
      hex: frame.toString('hex'),
    };
    this.child.send(message, () => undefined);
  }

  /** Sends a frame again and again until one comes out. Gives where, or nothing after `timeoutMs`. */
  async insist(
    from: number,
    frame: FrameSpec,
    timeoutMs: number,
    resendMs: number = RESEND_MS,
  ): Promise<ProbeArrival[]> {
    const tries: ProbeArrival[][] = [];
    const deadline = performance.now() + timeoutMs;
    do {
      tries.push(this.send(from, frame).arrivals);
      await this.until(() => tries.some((arrivals) => arrivals.length > 0), resendMs);
    } while (tries.flat().length === 0 && performance.now() < deadline);
    return tries.flat();
  }

  /** Where one frame comes out. Markers follow it to every port, to show that nothing else will. */
  async trace(from: number, frame: FrameSpec): Promise<ProbeArrival[]> {
    const { arrivals } = this.send(from, frame);
    await this.passMarkers(from);
    if (arrivals.length > 0) return arrivals;
    await this.until(() => arrivals.length > 0, FIRST_FRAME_MS);
    await this.passMarkers(from);
    return arrivals;
  }

  /** Waits until all that was sent before has come out of port `to`, if it ever will. */
  async passMarker(from: number, to: number): Promise<void> {
    await this.awaitMarker(from, to);
    if (this.overtakenMs === 0) return;
    await sleep(this.overtakenMs);
    // Time alone shows nothing if this host stood still meanwhile.
    await this.awaitMarker(from, to);
  }

  private async awaitMarker(from: number, to: number): Promise<void> {
    if ((await this.insist(from, witnessFrame(to), MARKER_TIMEOUT_MS)).length > 0) return;
    throw new RigError(
      `Nothing gets from port ${from} to port ${to} any more. Check the switch and the cables.`,
    );
  }

  /** Waits until a marker has gone from this port to every other. */
  async passMarkers(from: number): Promise<void> {
    const others = this.cables.map(({ port }) => port).filter((port) => port !== from);
    await Promise.all(others.map((to) => this.passMarker(from, to)));
  }

  /** Asks after each arrival, and every millisecond. Tells whether the answer came in time. */
  async until(isDone: () => boolean, timeoutMs: number): Promise<boolean> {
    const deadline = performance.now() + timeoutMs;
    for (;;) {
      const isLate = performance.now() >= deadline;
      if (this.failure) throw this.failure;
      if (isDone()) return true;
      if (isLate) return false;
      await this.nextNews();
    }
  }

  async stop(): Promise<void> {
    this.child.kill();
    await this.child;
  }

  private nextNews(): Promise<void> {
    return (this.news ??= new Promise((resolve) => {
      const timer = setTimeout(() => this.announce(), 1);
      this.announce = (): void => {
        clearTimeout(timer);
        this.news = undefined;
        resolve();
      };
    }));
  }

  private receive(message: ProbeMessage): void {
    this.isReady = true;
    this.announce();
    const data = Buffer.from(message.hex, 'hex');
    const tag = readTag(data);
    const port = this.cables.find((cable) => cable.interface === message.interface)?.port;
    if (port === undefined) return;
    if (tag?.nonce === this.nonce) this.arrivals.get(tag.sequence)?.push({ port, data });
    else if (this.source === LISTENER_SOURCE && this.overheard.length < MOST_OVERHEARD)
      this.overheard.push({ port, data });
  }
}
