/** The quickest way to store a word in a mapping. */
import { addon, ifShareable } from './addon.js';

let shared: Int32Array | undefined;

/** Its result must not be called once the mapping has gone. Undefined where memory cannot be shared. */
export function wordWriter(mapping: number): ((index: number, value: number) => void) | undefined {
  const cells = (shared ??= ifShareable(() => new Int32Array(addon().wordCells())));
  const { storeWord } = addon();
  if (!cells) return undefined;
  return (index, value) => {
    cells[0] = mapping;
    cells[1] = index;
    cells[2] = value;
    storeWord();
  };
}
