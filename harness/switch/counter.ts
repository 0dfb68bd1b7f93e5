export interface Counts {
  packetCount: bigint;
  byteCount: bigint;
}

export interface Counter {
  add(bytes: number, nowMs: number): void;
  read(nowMs: number): Counts;
}

export class ExactCounter implements Counter {
  private packets = 0;
  private bytes = 0;

  add(bytes: number): void {
    this.packets++;
    this.bytes += bytes;
  }

  read(): Counts {
    return { packetCount: BigInt(this.packets), byteCount: BigInt(this.bytes) };
  }
}

export function durationOf(
  sinceMs: number,
  nowMs: number,
): { durationSec: number; durationNsec: number } {
  const elapsedMs = nowMs - sinceMs;
  return {
    durationSec: Math.floor(elapsedMs / 1000),
    durationNsec: Math.floor((elapsedMs % 1000) * 1e6),
  };
}

export interface CounterParts {
  newCounter: () => Counter;
}
