// What the pipeline commands read from their arguments, and how they print a command.
import { InvalidArgumentError } from 'commander';
import type { LoopCable } from '../pipelines/split/request.js';
import { kbpsOf } from './arguments.js';

export function rateInKbps(text: string): number {
  const kbps = kbpsOf(text);
  if (kbps !== undefined) return kbps;
  throw new InvalidArgumentError('It must be a rate such as 500 for kbit/s, or 20M.');
}

export function loopCable(text: string): LoopCable {
  const [, out, back] = /^(\d+):(\d+)$/.exec(text.trim()) ?? [];
  if (out === undefined) throw new InvalidArgumentError('A cable is two ports, such as 28:29.');
  return { out: Number(out), back: Number(back) };
}

/** Such as `0,8,10` or `200-203`. */
export function numberList(text: string): number[] {
  return text.split(',').flatMap((item) => {
    const [, first, last = first] = /^(\d{1,3})(?:-(\d{1,3}))?$/.exec(item.trim()) ?? [];
    const length = Number(last) - Number(first) + 1;
    if (!(length >= 1)) throw new InvalidArgumentError('It must be a list such as 0,8,10 or 0-3.');
    return Array.from({ length }, (_, index) => Number(first) + index);
  });
}

export function bridgeName(text: string): string {
  if (/^\w[\w.:/-]*$/.test(text)) return text;
  throw new InvalidArgumentError('It must be a name such as br0, or tcp:192.0.2.10:6653.');
}

/** The bare text, unless there is a bridge to address. */
export function ofctlLine(bridge: string | undefined, command: string, text: string): string {
  return bridge === undefined ? text : `ovs-ofctl -O OpenFlow13 ${command} ${bridge} '${text}'`;
}
