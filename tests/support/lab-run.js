// `switchproof run` with lab-cases.js in place of the rig's cases, which need a quiet processor.
// It stands before the real command, and takes that command's arguments.
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { jobFor, prepareJob, readJobInputs } from '../../dist/harness/runner/job.js';
import { runJob } from '../../dist/harness/runner/run.js';
import { isRigCase } from '../../dist/harness/verdicts/cases.js';
import { pathWithSystemTools } from '../../dist/harness/testbed/sandbox.js';

const text = { type: 'string' };
const { values } = parseArgs({
  args: process.argv.slice(process.argv.indexOf('run') + 1),
  options: { topology: text, out: text, grep: text, 'take-over': { type: 'boolean' } },
});
const { 'take-over': takeOver, ...given } = values;
const request = { ...given, takeOver, targets: [], profile: 'default', tag: [], repeat: 1 };
process.env.PATH = pathWithSystemTools();
process.env.HOLD_RELEASE = join(request.out, 'release');

const file = join(import.meta.dirname, 'lab-cases.js');
const own = ['hold.first', 'hold.rules'].map((id) => ({
  id,
  title: id,
  requirement: '',
  tags: [],
  file,
  line: 1,
}));
const shipped = request.grep ? await prepareJob(request) : undefined;
const chosen = shipped?.cases.filter((entry) => !isRigCase(entry));
const job = jobFor(
  shipped ? { ...shipped, startedAt: new Date() } : await readJobInputs(request),
  chosen ? [chosen, own] : [own],
  shipped?.result.run.heldBack,
);
process.exitCode = await runJob(job);
