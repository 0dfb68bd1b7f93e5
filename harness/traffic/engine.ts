// What moves and captures frames for the tester.
import type { CapturedFrame } from '../packet/captured-frame.js';
import type { PortSchedule } from './schedule.js';

export interface Tap {
  /** Grows while the tap runs, up to a quarter of a second behind the wire. */
  readonly frames: CapturedFrame[];
  /** Gives how many frames the capture missed. */
  stop(): Promise<number>;
}

export interface TapSettings {
  /** Names the tap in the capture. */
  source: string;
  snapBytes: number;
  /** How many frames the trial sends, where that is known. */
  plannedFrames?: number;
}

/** One port's frames, ready to leave without delay. */
export interface Transmission {
  /** Sends them once, at the schedule's pace. */
  send(stop?: AbortSignal): Promise<void>;
  discard(): Promise<void>;
}

export interface Engine {
  prepare(interfaceName: string, schedule: PortSchedule, nonce: number): Promise<Transmission>;
  startTap(interfaceName: string, settings: TapSettings): Promise<Tap>;
}
