/** The Storage that each board needs, with every feature and a typical device file. */
import { buildFirmware } from '../build/index.ts';
import { type BoardId, BOARDS } from '../hal/boards/index.ts';
import { buildInput } from '../test/support/rig.ts';

export async function measureSizes(): Promise<Record<BoardId, number>> {
  const sizes = {} as Record<BoardId, number>;
  for (const board of Object.values(BOARDS)) {
    const { files } = await buildFirmware(buildInput(board));
    sizes[board.id] = files.reduce((sum, file) => sum + file.data.length, 0);
  }
  return sizes;
}
