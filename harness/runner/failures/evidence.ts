// What a failed case keeps beside its captures. It is taken while the case's flows are still there.
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Channel } from '../../openflow/channel.js';
import { showable } from '../../report/showable.js';
import { type CaseLog, verdictOf } from '../case-log.js';
import type { RunContext } from '../run-context.js';
import type { ControlLog } from './control-log.js';
import { askForDiagnostics } from './diagnostics.js';
import { dumpsOf } from './dumps.js';

export interface EndedBody {
  log: CaseLog;
  thrown: string[];
  /** Relative to the result's folder. */
  folder: string;
}

export async function keepEvidenceOfFailures(
  { context, channel, control }: { context: RunContext; channel: Channel; control: ControlLog },
  cases: readonly EndedBody[],
): Promise<void> {
  const failed = cases.filter(({ log, thrown, folder }) => {
    const isKept = log.evidence.includes(`${folder}/control.pcapng`);
    return !isKept && ['fail', 'error'].includes(verdictOf(log, thrown).verdict);
  });
  if (failed.length === 0) return;
  const capture = control.toPcapng();
  const texts = {
    ...(await dumpsOf(channel)),
    'diagnostics.txt': await askForDiagnostics(context),
  };
  const files: [string, Buffer | string][] = [['control.pcapng', capture]];
  for (const [name, text] of Object.entries(texts)) if (text) files.push([name, showable(text)]);
  for (const { log, folder } of failed) {
    mkdirSync(join(context.outDir, folder), { recursive: true });
    for (const [name, content] of files) {
      writeFileSync(join(context.outDir, folder, name), content);
      log.evidence.push(`${folder}/${name}`);
    }
  }
}
