import { checkBuiltIns } from './built-ins.ts';
import { checkHoisting } from './hoisting.ts';
import { checkRegexes } from './regex.ts';
import { checkScopes } from './scopes.ts';
import { parseScript, type Report, type Script } from './script.ts';
import { checkSyntax } from './syntax.ts';

export { ESPRUINO_ESBUILD_OPTIONS, ESPRUINO_MODULES } from './esbuild-options.ts';

const QUOTE_LENGTH = 60;

function quote(text: string): string {
  const line = text.replace(/\s+/g, ' ').replace(/\p{Cc}/gu, '?');
  return line.length > QUOTE_LENGTH ? `${line.slice(0, QUOTE_LENGTH)}...` : line;
}

/**
 * One message, in source order, for each use of something that Espruino lacks or gets wrong.
 * `code` is a plain script; `extraGlobals` names what other code will have defined for it.
 */
export function checkDialect(code: string, extraGlobals: string[] = []): string[] {
  let script: Script;
  try {
    script = parseScript(code);
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw error;
    const position = (error as SyntaxError & { pos: number }).pos;
    return [`A syntax error (${error.message}) at \`${quote(code.slice(position))}\`: the code must be one plain script`];
  }

  const findings: { start: number; message: string }[] = [];
  const report: Report = ({ start, end }, construct, remedy) => {
    findings.push({ start, message: `Espruino cannot run ${construct}, in \`${quote(code.slice(start, end))}\`: ${remedy}` });
  };
  checkSyntax(script, report);
  checkScopes(script, report);
  checkHoisting(script, report);
  checkBuiltIns(script, report, extraGlobals);
  checkRegexes(script, report);
  return findings.sort((first, second) => first.start - second.start).map((finding) => finding.message);
}
