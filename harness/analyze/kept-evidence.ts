import type { CapturedFrame, FrameCursor } from '../packet/captured-frame.js';

/** Room for some 700,000 frames, with the objects around them. */
const MAX_KEPT_BYTES = 200 * 1024 * 1024;
const FRAME_OVERHEAD_BYTES = 200;

/** The frames of a file whose comment looks like a trial's description. */
export class KeptEvidence {
  comment = '';
  isCutShort = false;
  readonly frames: CapturedFrame[] = [];
  private looksLikeEvidence: boolean | undefined;
  private keptBytes = 0;

  /** A file that is too large to keep is read like any other. */
  get isFound(): boolean {
    return this.looksLikeEvidence === true;
  }

  see(cursor: FrameCursor, comment: string): void {
    this.looksLikeEvidence ??= comment.startsWith('{') && comment.includes('"taps"');
    if (!this.looksLikeEvidence) return;
    const frame = cursor.frame();
    this.comment = comment;
    this.frames.push({ ...frame, data: Buffer.from(frame.data) });
    this.keptBytes += frame.data.length + FRAME_OVERHEAD_BYTES;
    if (this.keptBytes <= MAX_KEPT_BYTES) return;
    this.looksLikeEvidence = false;
    this.frames.length = 0;
  }
}
