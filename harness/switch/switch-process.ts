// The reference switch as a process that another one starts, changes and stops.
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { type Daemon, startDaemon } from '../system/daemon.js';
import { READY, switchCommand, type SwitchSettings } from './launch.js';
import { type SflowExport, SwitchManagement } from './management/client.js';

export class SwitchProcess {
  readonly management: SwitchManagement;
  private running: { settings: SwitchSettings; daemon: Daemon; sflow?: SflowExport } | undefined;
  private readonly managementPath: string;

  constructor(folder: string) {
    this.managementPath = join(folder, 'switch.sock');
    this.management = new SwitchManagement(this.managementPath);
  }

  get settings(): SwitchSettings | undefined {
    return this.running?.settings;
  }

  /** How it ended, if it has unasked. */
  postMortem(): string | undefined {
    return this.running?.daemon.postMortem();
  }

  /** Starts it anew unless it runs with these settings. Without any, stops it. Tells whether it started. */
  async run(settings?: SwitchSettings): Promise<boolean> {
    if (isDeepStrictEqual(settings, this.settings)) return false;
    const daemon = this.running?.daemon;
    this.running = undefined;
    await daemon?.stop();
    rmSync(this.managementPath, { force: true });
    if (!settings) return false;
    const command = switchCommand({ ...settings, managementPath: this.managementPath });
    const started = startDaemon('The reference switch', command);
    this.running = { settings, daemon: started };
    await started.until(() => started.output().includes(READY));
    return true;
  }

  /** Does nothing if the agent runs so already, or the switch does not. */
  async keepSflow(sflow?: SflowExport): Promise<void> {
    const { running } = this;
    if (!running || this.postMortem() !== undefined || isDeepStrictEqual(sflow, running.sflow))
      return;
    await this.management.call('setSflow', sflow);
    running.sflow = sflow;
  }
}
