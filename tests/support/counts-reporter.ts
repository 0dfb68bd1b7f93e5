import type { Reporter, TestModule } from 'vitest/node';

/** Ends the output with each test that did not run, and one plain line of totals, for CI logs. */
export class CountsReporter implements Reporter {
  onTestRunEnd(modules: readonly TestModule[]) {
    const count = (state: 'passed' | 'failed' | 'skipped') =>
      modules.flatMap((module) => [...module.children.allTests(state)]).length;
    for (const test of modules.flatMap((module) => [...module.children.allTests('skipped')])) {
      const result = test.result();
      if ('note' in result && result.note) console.log(`NOT RUN: ${test.fullName}: ${result.note}`);
    }
    const unloadable = modules.filter((module) => module.errors().length > 0).length;
    const failed = count('failed') + unloadable;
    console.log(`${count('passed')} passed, ${failed} failed, ${count('skipped')} skipped`);
  }
}
