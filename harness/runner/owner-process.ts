// The first process in a run's sandbox.
import { ownRun } from './owner.js';
import { serveInSandbox } from './sandboxed.js';

serveInSandbox(ownRun);
