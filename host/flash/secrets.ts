import type { BuildInput } from '../../build/firmware-image.ts';

/** Returns a function that blanks a device's passwords in a console line. An uncaught exception can quote them. */
export function secretHider({ secret, settings }: Pick<BuildInput, 'secret' | 'settings'>): (line: string) => string {
  const forms = [secret, settings.wifi?.password ?? '']
    .filter(Boolean)
    .flatMap((text) => [text, JSON.stringify(text).slice(1, -1)])
    .sort((first, second) => second.length - first.length);
  return (line) => forms.reduce((text, form) => text.replaceAll(form, '***'), line);
}
