// Starts a driver and holds on to it, for a test to kill.
import { startDriver } from '../support/drivers.js';

const { device, ports } = JSON.parse(process.argv[2]);
await startDriver(device, { ports });
process.send('started');
process.on('disconnect', () => process.exit());
