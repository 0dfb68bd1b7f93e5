import { sideBySide } from 'switchproof';
import { changeCases } from './changes.js';
import { flowRemovedCases } from './flow-removed.js';
import { hardCases } from './hard.js';
import { idleCases } from './idle.js';
import { listingCase } from './listing.js';
import { thousandCase } from './thousand.js';

sideBySide([...hardCases, ...idleCases, ...changeCases, ...flowRemovedCases], ['table']);

// Each alone, since it loads the switch.
for (const one of [thousandCase, listingCase]) sideBySide([one], ['table']);
