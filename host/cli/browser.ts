import { spawn } from 'node:child_process';

/** Opens `url` if someone is at a desktop to see it. The URL is always printed too, so a failure needs no report. */
export function openBrowser(url: string): void {
  const { platform, env, stdout } = process;
  const hasDesktop = platform === 'darwin' || platform === 'win32' ? !env.SSH_CONNECTION : env.DISPLAY || env.WAYLAND_DISPLAY;
  if (!hasDesktop || !stdout.isTTY || env.CI) return;
  const command = platform === 'darwin' ? 'open' : platform === 'win32' ? 'explorer' : 'xdg-open';
  spawn(command, [url], { stdio: 'ignore', detached: true })
    .on('error', () => {})
    .unref();
}
