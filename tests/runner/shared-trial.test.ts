import { expect, test } from 'vitest';
import { FrameTemplate } from '../../harness/packet/frame.js';
import { readTag } from '../../harness/packet/tag.js';
import { shareOut } from '../../harness/runner/fixtures/lanes/shared-trial.js';

test("every case's share of a trial shows each witness that was lost", () => {
  const template = new FrameTemplate({ bytes: 64 });
  const frames = Array.from({ length: 20 }, (_, sequence) => {
    const frame = { data: Buffer.from(template.stamp({ nonce: 1, stream: 0, sequence })) };
    return sequence === 7 ? [frame] : [frame, frame];
  }).flat();
  const description = { nonce: 1, streams: [{ kind: 'witness', name: 'witness', from: 1 }] };

  const shares = shareOut({ frames, description }, 2);

  const kept = shares.map((share) => share.frames.map(({ data }) => readTag(data).sequence));
  expect(kept).toEqual([
    [0, 0, 7, 19, 19],
    [0, 0, 7, 19, 19],
  ]);
});
