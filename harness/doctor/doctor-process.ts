// The first process in the doctor's sandbox.
import { serveInSandbox } from '../runner/sandboxed.js';
import { examine } from './examine.js';

serveInSandbox(examine);
