// The streaming JSON reader and text folding by themselves.
/* global global */
import { createReader, finishJson, readJson } from '../../../firmware/json/reader.ts';
import { foldRawJson, foldText, unfoldJson, unfoldText, unquoteJson, wholeLength } from '../../../firmware/json/text.ts';

let written;

/** Not a closure: if an argument of one throws, Espruino never frees its scope. */
function write(value) {
  written.push(unfoldJson(JSON.stringify(value)));
}

/** The elements of the list Data and then the object around it, each as JSON; or why it was refused. `quoted` bytes are a string's inside. */
global.READ = function (bytes, cuts, quoted) {
  written = [];
  const reader = createReader('Data', write);
  let piece = '';
  try {
    for (let index = 0; index < cuts.length; index++) {
      piece += bytes.substr(0, cuts[index]);
      bytes = bytes.substr(cuts[index]);
      const whole = wholeLength(piece);
      const folded = quoted ? unquoteJson(piece.substr(0, whole)) : foldRawJson(piece.substr(0, whole));
      readJson(reader, folded);
      piece = piece.substr(whole);
    }
    if (piece) return 'cut short';
    const rest = finishJson(reader);
    write(rest);
  } catch (error) {
    return '' + error;
  }
  return written;
};

/** UTF-8 after folding: as bytes again, and as a JSON string. False if it was refused. */
global.FOLD = function (bytes) {
  try {
    const folded = foldText(bytes);
    return [unfoldText(folded), unfoldJson(JSON.stringify(folded))];
  } catch {
    return false;
  }
};
