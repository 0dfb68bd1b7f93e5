/** Ends a child that was started as the leader of a group, with all that it started. */
export function killGroup(leaderPid: number | undefined): void {
  try {
    if (leaderPid !== undefined) process.kill(-leaderPid, 'SIGKILL');
  } catch {
    // The group has ended already.
  }
}
