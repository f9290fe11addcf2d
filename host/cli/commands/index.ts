import type { Command } from 'commander';

/**
 * Every command, in the order that the help lists them. All of these files load at each start, so they
 * import heavy libraries inside their actions.
 */
export const COMMANDS: { register(program: Command): void }[] = await Promise.all([
]);
