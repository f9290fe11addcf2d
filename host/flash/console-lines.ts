import { StringDecoder } from 'node:string_decoder';
import { stripVTControlCharacters } from 'node:util';

/** A board that never ends its line, as at a wrong baud rate, must not fill the memory. */
const MAX_LINE = 16384;

/** What a terminal would leave on the screen: Espruino rubs out its prompt before it prints. */
function render(raw: string): string {
  const shown: string[] = [];
  const text = stripVTControlCharacters(raw).replace(/\r+$/, '');
  for (const character of text.slice(text.lastIndexOf('\r') + 1)) {
    if (character === '\b') shown.pop();
    else if (character === '\t') shown.push(' ');
    else if (!/\p{Cc}/u.test(character)) shown.push(character);
  }
  return shown.join('');
}

/** Returns a function that takes a console's bytes in any pieces, and passes on each whole line that is not empty. */
export function lineReader(onLine: (line: string) => void): (bytes: Buffer) => void {
  const decoder = new StringDecoder('utf8');
  let pending = '';
  return (bytes) => {
    const lines = (pending + decoder.write(bytes)).split('\n');
    pending = lines[lines.length - 1].length > MAX_LINE ? '' : lines.pop()!;
    for (const line of lines.map(render)) {
      if (line.trim() !== '' && line !== '>') onLine(line);
    }
  };
}
