import { basename } from 'node:path';
import type { CapturePoint } from '../analysis/captures/capture-point.js';
import type { FlowChoice } from '../analysis/captures/policer/chosen-flows.js';

export interface AnalyzeRequest extends FlowChoice {
  /** Read a policer, though no other option asks for one. */
  policer?: boolean;
  /** In kbit/s and kbit, or with `packets` in packets/s and packets. */
  rate?: number;
  burst?: number;
  packets?: boolean;
  in?: string;
  out?: string;
  /** Of a run's evidence. */
  stream?: string[];
  band?: 'drop' | 'remark';
  overhead?: number;
  bucketFull?: boolean;
  profile?: string;
}

/** Every option is about the policer. */
export function asksForPolicer(request: AnalyzeRequest): boolean {
  return Object.values(request).some((value) => value !== undefined);
}

/** A user names a side by its interface, by its file, or by both. */
export function isNamed({ file, name }: CapturePoint, text: string | undefined): boolean {
  const files = [file, basename(file)];
  return text === name || files.some((one) => text === one || text === `${one}:${name}`);
}
