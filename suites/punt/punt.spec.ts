import { sideBySide } from 'switchproof';
import { controllerCases } from './controller.js';
import { eachPipelineCases } from './each-pipeline.js';
import { exceptionCases } from './exceptions.js';
import { resumesCase } from './expiry.js';
import { removalCases } from './removal.js';
import { stormCases } from './storm.js';

sideBySide(
  [...eachPipelineCases, ...exceptionCases, ...removalCases, resumesCase, ...controllerCases],
  ['packet-in cap'],
);

// Each alone, since it loads the switch.
for (const storm of stormCases) sideBySide([storm], ['table', 'packet-in cap']);
