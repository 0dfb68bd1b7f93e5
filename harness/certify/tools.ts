// The versions of all that a measurement went through.
import { createRequire } from 'node:module';
import { release } from 'node:os';
import { execa } from 'execa';
import { z } from 'zod';
import type { Certificate } from '../report/certificate/certificate.js';
import { harnessVersion } from '../system/shipped-files.js';

const PROGRAMS = ['tcpreplay', 'dumpcap', 'iperf3', 'ovs-vswitchd'];

async function versionOf(name: string): Promise<Certificate['tools']> {
  const { all } = await execa(name, ['--version'], { all: true, reject: false, timeout: 10_000 });
  const version = /\d+\.\d[\w.-]*/.exec(all)?.[0];
  return version === undefined ? [] : [{ name, version }];
}

export async function toolVersions(): Promise<Certificate['tools']> {
  const playwright: unknown = createRequire(import.meta.url)('@playwright/test/package.json');
  return [
    { name: 'switchproof', version: harnessVersion() },
    { name: 'Node.js', version: process.versions.node },
    { name: 'Linux', version: release() },
    { name: 'Playwright Test', ...z.object({ version: z.string() }).parse(playwright) },
    ...(await Promise.all(PROGRAMS.map(versionOf))).flat(),
  ];
}
