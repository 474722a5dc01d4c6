import { RtlBackend } from '../backends/rtl.js';
import { shareBackends } from '../backends/shared.js';
import { parseRtl } from '../rtl/options.js';
import type { TargetKind } from '../target.js';

export const kind: TargetKind = shareBackends('rtl', {
  syntax: 'rtl:FILE',
  isDesign: true,
  parse(rest) {
    const { top, files, vcd, log } = parseRtl(rest);
    return { name: top, inputs: files, outputs: [vcd, log].flatMap((path) => path ?? []) };
  },
  relocate: (rest, find) =>
    rest.replace(
      /(?<=^|,)(include=)?([^,=]+)(?=,|$)/gi,
      (_, option: string | undefined, path: string) => (option ?? '') + find(path),
    ),
  open: (rest) => new RtlBackend(parseRtl(rest)),
});
