import { existsSync } from 'node:fs';
import { resolve } from 'node:path';

/**
 * Splits the command that starts Espruino into words. Quotes keep spaces together, and no shell reads it.
 * Relative paths are made absolute, because the interpreter runs in another directory.
 */
export function commandWords(command: string): string[] {
  const words = existsSync(command)
    ? [command]
    : (command.match(/(?:"[^"]*"|'[^']*'|\S)+/g) ?? []).map((word) => word.replace(/"([^"]*)"|'([^']*)'/g, '$1$2'));
  return words.map((word, index) => ((word.includes('/') || index > 0) && existsSync(word) ? resolve(word) : word));
}
