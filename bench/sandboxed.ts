import { fileURLToPath } from 'node:url';
import { pathWithSystemTools, planSandbox } from '../harness/testbed/sandbox.js';
import { runProgram } from '../harness/system/programs.js';

/** Runs a script of this folder in namespaces of its own, and gives the JSON that it printed. */
export async function runSandboxed(
  name: string,
  scriptArguments: string[],
  timeoutMs = 120_000,
): Promise<unknown> {
  process.env.PATH = pathWithSystemTools();
  const { prefix } = await planSandbox(true);
  const script = fileURLToPath(new URL(name, import.meta.url));
  const [program, ...args] = [...prefix, process.execPath, script];
  return JSON.parse(
    await runProgram(program, [...args, ...scriptArguments], { timeout: timeoutMs }),
  );
}
