import { refuseSystemDisk } from '../../storage/disk.js';
import {
  diskInfo,
  type DiskInfo,
  ejectMedia,
  hostId,
  listDisks,
  listVolumes,
  loadMedia,
} from '../../storage/index.js';
import { oneLine } from '../../text.js';
import { formatBytes } from '../bytes.js';
import { columns } from '../../columns.js';
import type { Prepare } from '../command.js';

const cell = (text: string | undefined): string => oneLine(text ?? '') || '-';

function notesOn({ system, removable, size, partOf, volumes = [] }: DiskInfo): string {
  const points = volumes.flatMap(({ mountPoints }) => mountPoints.slice(0, 1));
  return [
    system && 'system',
    removable && 'removable',
    size === 0 && 'empty',
    partOf && `part of ${partOf}`,
    oneLine(points.join(' ')),
  ]
    .filter(Boolean)
    .join(', ');
}

export const list: Prepare = (call, session) => ({
  run() {
    const disks = listDisks();
    const rows = disks.map((disk) => [
      disk.path,
      formatBytes(disk.size),
      cell(disk.bus),
      cell(disk.model),
      cell(disk.serial),
      notesOn(disk),
    ]);
    if (call.flag('json')) session.printJson(disks);
    else session.print(columns([['DISK', 'SIZE', 'BUS', 'MODEL', 'SERIAL', ''], ...rows]));
  },
});

export const info: Prepare = (call, session) => {
  let disk: DiskInfo;
  return {
    check: () => void (disk = diskInfo(call.args[0] ?? '')),
    run() {
      const rows = [
        ['size', `${disk.size} bytes (${formatBytes(disk.size)})`],
        ['sectors', `${disk.sectorSize} bytes logical, ${disk.physicalSectorSize} physical`],
        ['bus', cell(disk.bus)],
        ['model', cell(disk.model)],
        ['serial', cell(disk.serial)],
        ['notes', cell(notesOn(disk))],
        ...(disk.doubt === undefined ? [] : [['doubt', disk.doubt]]),
        ...disk.partitions.map(({ number, offset, length, type, name }) => [
          `partition ${number}`,
          oneLine(`${formatBytes(length)} at byte ${offset} ${type ?? ''} ${name ?? ''}`),
        ]),
      ];
      if (call.flag('json')) session.printJson(disk);
      else session.print(columns(rows));
    },
  };
};

export const eject: Prepare = (call) => {
  const [path = ''] = call.args;
  return {
    check: () => refuseSystemDisk(path),
    run: () => (call.flag('load') ? loadMedia : ejectMedia)(path),
  };
};

export const volumes: Prepare = (call, session) => ({
  run() {
    const all = listVolumes();
    const rows = all.map((item) => [
      item.path,
      formatBytes(item.size),
      ...[item.driveType, item.fileSystem, item.label, item.mountPoints.join(' ')].map(cell),
    ]);
    if (call.flag('json')) session.printJson(all);
    else
      session.print(
        columns([['VOLUME', 'SIZE', 'TYPE', 'FILE SYSTEM', 'LABEL', 'MOUNTED AT'], ...rows]),
      );
  },
});

export const identity: Prepare = (call, session) => ({
  run() {
    const { id, sources } = hostId();
    const warning = 'it can be forged, so use it to label reports and never for security';
    if (call.flag('json')) {
      session.printJson({ id, sources, warning });
    } else {
      session.print(id);
      session.warn(`made from the ${sources.join(' and ')}; ${warning}`);
    }
  },
});
