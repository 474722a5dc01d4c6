import { DRIVER } from '../../bank/backends/driver.js';
import { faultAt } from '../../bank/backends/driver-fault.js';
import { columns } from '../../columns.js';
import { badInput, hasCode, messageOf } from '../../errors.js';
import { deviceNames, devicePath } from '../../ioctl/device-folder.js';
import { type Host, localHost, readText } from '../../ioctl/host.js';
import { kernelConfig } from '../../ioctl/kernel-config.js';
import { requireLinux } from '../../ioctl/system.js';
import type { Scope } from '../../map/scope.js';
import { addon, addonCure } from '../../native/addon.js';
import { bridgesOn, managersOn, OPERATING } from '../../overlay/fabric.js';
import { loaderProblem } from '../../overlay/loader.js';
import { Call, type Prepare } from '../command.js';
import { EXIT } from '../failure.js';
import type { Session } from '../session.js';
import { paint } from '../terminal.js';

export interface Finding {
  readonly check: string;
  /** A note is about something that pioctl can do without. */
  readonly status: 'ok' | 'note' | 'problem';
  readonly detail: string;
  readonly cure?: string | undefined;
}

const DEVICES = '/sys/bus/platform/devices';

function checkAddon(): Finding {
  try {
    addon();
    return { check: 'addon', status: 'ok', detail: 'loaded' };
  } catch (error) {
    return {
      check: 'addon',
      status: 'problem',
      detail: `it did not load (${
        messageOf((error as Error).cause)
          .trim()
          .split('\n')[0] ?? ''
      }), so this machine's own devices, file: targets and disks are out of reach; maps, sim:, rtl:, openocd: and --via work`,
      cure: addonCure(),
    };
  }
}

function checkDriver(host: Host): Finding {
  if (host.changedAt(`/sys/bus/platform/drivers/${DRIVER}`) !== undefined)
    return { check: 'driver', status: 'ok', detail: 'loaded' };
  return {
    check: 'driver',
    status: 'problem',
    detail: 'not loaded',
    cure: `build it as docs/driver.md shows, and run "modprobe ${DRIVER}"`,
  };
}

function checkBinding(host: Host): Finding[] {
  const unbound = host.list(DEVICES).filter((device) => {
    const uevent = readText(`${DEVICES}/${device}/uevent`, host) ?? '';
    return /^OF_COMPATIBLE_\d+=pioctl,/m.test(uevent) && !/^DRIVER=/m.test(uevent);
  });
  return unbound.map((device) => ({
    check: 'banks',
    status: 'problem',
    detail: `${device} is in the device tree, but not bound`,
    cure: `load the driver; if it is loaded, "dmesg | grep ${device}" says what is wrong with the node`,
  }));
}

function checkAccess(host: Host, name: string): Finding {
  const path = devicePath(DRIVER, name, host);
  const canOpen = (access: 'read' | 'read-write'): string | undefined => {
    try {
      host.open(path, { access }).close();
      return undefined;
    } catch (error) {
      return (error as { code?: string }).code ?? 'IO_ERROR';
    }
  };
  const [writing, reading] = [canOpen('read-write'), canOpen('read')];
  const fault = reading === undefined ? faultAt(host, path) : undefined;
  if (fault) return { check: name, status: 'problem', ...fault };
  const owners = host.describeOwner?.(path);
  const suffix = owners === undefined ? '' : ` (${owners})`;
  if (writing === undefined)
    return { check: name, status: 'ok', detail: `you may read and write it${suffix}` };
  if (writing === 'READ_ONLY' && reading === undefined)
    return { check: name, status: 'ok', detail: `a read-only bank${suffix}` };
  return {
    check: name,
    status: 'problem',
    detail: `you may ${reading === undefined ? 'only read' : 'not open'} it${suffix}`,
    cure: 'copy 70-pioctl.rules to /etc/udev/rules.d, join the group "pioctl", and log in again',
  };
}

function checkBanks(host: Host): Finding[] {
  const names = deviceNames(DRIVER, host);
  const unbound = checkBinding(host);
  if (names.length + unbound.length > 0)
    return [...unbound, ...names.map((name) => checkAccess(host, name))];
  return [
    {
      check: 'banks',
      status: 'problem',
      detail: 'there are none',
      cure: 'apply an overlay from "pioctl overlay generate", or load the driver with banks=NAME:SIZE',
    },
  ];
}

/** It goes by what the kernel says of itself, and opens nothing. */
function checkDevMem(host: Host): Finding {
  const config = kernelConfig(host);
  const note = (detail: string): Finding => ({
    check: '/dev/mem',
    status: 'note',
    detail,
    cure: 'use dev: targets, which do not need it',
  });
  if (host.changedAt('/dev/mem') === undefined) return note('missing');
  if (/\[(integrity|confidentiality)\]/.test(readText('/sys/kernel/security/lockdown', host) ?? ''))
    return note('closed, because the kernel is locked down');
  if (!config) return note('for root only; the kernel does not say how far it is restricted');
  if (config('IO_STRICT_DEVMEM') && !readText('/proc/cmdline', host)?.includes('iomem=relaxed')) {
    return note('for root only, and not for RAM or any range that a driver has claimed');
  }
  return config('STRICT_DEVMEM')
    ? note('for root only, and not for RAM')
    : { check: '/dev/mem', status: 'ok', detail: 'open to root' };
}

function checkOverlays(host: Host): Finding {
  const [detail, ...cure] = loaderProblem(host)?.split('; ') ?? [];
  if (detail === undefined)
    return { check: 'overlays', status: 'ok', detail: 'root can apply them' };
  return {
    check: 'overlays',
    status: 'note',
    detail,
    cure: cure.join('; ') || 'use memory-backed banks, or reach a board that has one',
  };
}

function checkFpga(host: Host): Finding[] {
  const cure = 'before you touch the fabric, run "pioctl fpga load"';
  return [...managersOn(host), ...bridgesOn(host)].map(({ device, name, state }) => ({
    check: device,
    detail: `${name}: ${state}`,
    ...([OPERATING, 'enabled'].includes(state) ? { status: 'ok' } : { status: 'note', cure }),
  }));
}

export function examine(host: Host): Finding[] {
  requireLinux('doctor', host.system);
  if (process.platform !== 'linux') return [checkAddon()];
  return [
    checkAddon(),
    checkDriver(host),
    ...checkBanks(host),
    checkDevMem(host),
    checkOverlays(host),
    ...checkFpga(host),
  ];
}

function checkId({ board }: Scope): Finding {
  const check = 'system ID';
  try {
    const blocks = board.checkId();
    if (blocks.length)
      return { check, status: 'ok', detail: `${blocks.join(', ')}: as the map says` };
    return {
      check,
      status: 'note',
      detail: 'the map knows none',
      cure: 'add a system ID core to the design',
    };
  } catch (error) {
    const cure = hasCode(error, 'MISMATCH')
      ? 'use the map that was made with the bitstream, or load the bitstream that goes with this map'
      : undefined;
    return { check, status: 'problem', detail: messageOf(error), cure };
  }
}

/** Only a map that is named here is checked, because a read of an empty fabric can hang the board. */
function plan(call: Call, session: Session): () => Finding[] {
  if (call.stated.map === undefined) {
    if (call.via().via)
      throw badInput(
        'without -m, doctor works only on this machine, but --via or PIOCTL_VIA is set; run it on the board, or give -m to check just the system ID',
      );
    return () => examine(localHost);
  }
  const scope = session.scope(
    new Call([], { ...call.options, target: call.text('target') || 'dev:' }),
    true,
  );
  const isElsewhere = call.via().via ?? call.stated.target;
  return () => [...(isElsewhere ? [] : examine(localHost)), checkId(scope)];
}

export const doctor: Prepare = (call, session) => {
  const find = plan(call, session);
  const run = (): number => {
    const findings = find();
    const rows = findings.flatMap(({ check, status, detail, cure }) => [
      [status, check, detail],
      ...(cure ? [['', '', `cure: ${cure}`]] : []),
    ]);
    const colour = (word: string): string =>
      paint(session.terminal, word === 'ok' ? 'good' : 'bad', word);
    if (call.flag('json')) session.printJson(findings);
    else session.print(columns(rows).map((line) => line.replace(/^(ok|problem)\b/, colour)));
    return findings.some(({ status }) => status === 'problem') ? EXIT.failed : 0;
  };
  return { run };
};
