import type { Host } from '../ioctl/host.js';
import { requireLinux } from '../ioctl/system.js';
import { checkOptions } from '../options.js';
import { bridgesOn, type FpgaPart, managersOn, regionsOn } from '../overlay/fabric.js';
import { listOn } from '../overlay/list.js';
import { loaderProblem } from '../overlay/loader.js';
import { type ViaOptions, withHost } from '../remote/via.js';
import { findBoard } from './board.js';
import { OVERLAY, Tenants } from './tenants.js';

export interface FpgaStatus {
  readonly managers: readonly FpgaPart[];
  readonly bridges: readonly FpgaPart[];
  /** The paths of those whose driver is bound. */
  readonly regions: readonly string[];
  /** Those that the last load added, as targets. */
  readonly banks: readonly string[];
}

export function statusOn(host: Host): FpgaStatus {
  requireLinux('FPGA status', host.system);
  const overlays = loaderProblem(host) === undefined ? listOn(host) : [];
  return {
    managers: managersOn(host),
    bridges: bridgesOn(host),
    regions: regionsOn(host),
    banks: overlays.find(({ name }) => name === OVERLAY)?.banks ?? [],
  };
}

export function unloadOn(host: Host, region?: string): void {
  const tenants = new Tenants(findBoard(host, region));
  tenants.refuseIfInUse();
  tenants.evict();
}

export function fpgaStatus(options: ViaOptions = {}): FpgaStatus {
  checkOptions(options, ['via', 'linkTimeoutMs']);
  return withHost(options, statusOn);
}

/** Takes our banks off the fabric, and lets the region take its bridges down. The FPGA is not erased. */
export function unloadFpga(options: ViaOptions & { readonly region?: string } = {}): void {
  checkOptions(options, ['region', 'via', 'linkTimeoutMs']);
  withHost(options, (host) => unloadOn(host, options.region));
}
