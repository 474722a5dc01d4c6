/// <reference lib="esnext.disposable" preserve="true" />
export { type ErrorCode, type MisuseCode, PioctlError } from './errors.js';

export type { EventStream } from './event-stream.js';

export { defineIoctl, type Ioctl, type IoctlSpec, type Reply } from './ioctl/define.js';
export { type Device, openDevice } from './ioctl/device.js';
export * as c from './ioctl/layout.js';
export type { OpenOptions } from './native/file.js';

export type { ViaOptions } from './remote/via.js';

export { Bank, type EventOptions } from './bank/bank.js';
export { type I2cDevice, scanI2c } from './bank/i2c/scan.js';
export type { PioOptions } from './bank/pio/options.js';
export { openPio, Pio, type PioChoice } from './bank/pio/pio.js';
export { SimulatedPio } from './bank/sim/pio.js';
export { bindCard, unbindCard } from './bank/pci/binding.js';
export { type Bar, type Card, listCards } from './bank/pci/cards.js';
export { type BankListing, listBanks } from './bank/list.js';
export { type BankOptions, openBank } from './bank/open.js';
export { DemoBoard } from './bank/sim/demo-board.js';
export { type SimulatedDevice, Simulator, type SimulatorOptions } from './bank/sim/simulator.js';
export { SimpleBackend } from './bank/run-steps.js';
export type { Layout, Opening, TargetKind, Traits } from './bank/target.js';
export { registerTarget } from './bank/targets/register.js';
export { formatAccess, type Tracer } from './bank/trace.js';
export type {
  Access,
  BackendInfo,
  BankEvent,
  BankInfo,
  Condition,
  Operation,
  Value,
  Width,
} from './bank/types.js';

export type { MapOptions } from './map/board.js';
export { checkMap } from './map/check.js';
export { type Difference, diffSnapshots } from './map/diff.js';
export { type ExportFormat, exportMap } from './map/export/export.js';
export { defineMap, loadMap, type LoadOptions } from './map/import/load.js';
export type { BlockModel, FieldModel, RegisterMap, RegisterModel } from './map/model.js';
export { type ByReference, openMap } from './map/open.js';
export { type Restoration, type RestoreOptions, restoreSnapshot } from './map/restore.js';
export { MapSimulator } from './map/simulator.js';
export {
  formatSnapshot,
  loadSnapshot,
  resetSnapshot,
  type Snapshot,
  takeSnapshot,
} from './map/snapshot.js';
export type { BlockSpec, FieldSpec, MapSpec, RegisterSpec } from './map/spec.js';
export { suggestPatch } from './map/suggest.js';
export type { Board, TypedBlock, TypedField, TypedRegister } from './map/typed.js';

export { dumpMemory, fillMemory, loadMemory, type TransferOptions } from './transfer/memory.js';
export { testLatency, testMemory, testRegisters } from './selftest/index.js';
export type { Latency } from './selftest/latency.js';
export type { TestCase } from './selftest/result.js';

export { type ChipInfo, gpioChips, type LineInfo, type LineRef } from './gpio/chips.js';
export type { LineOptions } from './gpio/config.js';
export { type LineEvent, type Lines, requestLines } from './gpio/lines.js';

export { type ApplyOptions, applyOverlay, type AppliedOverlay } from './overlay/apply.js';
export { type BuildOptions, buildOverlay } from './overlay/build.js';
export { generateOverlay, type GenerateOptions } from './overlay/generate.js';
export { listOverlays, type OverlayInfo } from './overlay/list.js';
export { removeOverlay } from './overlay/remove.js';

export { convertBitstream } from './fpga/bitstream.js';
export { type LoadedFpga, loadFpga, type LoadFpgaOptions } from './fpga/load.js';
export { type FpgaStatus, fpgaStatus, unloadFpga } from './fpga/status.js';
export type { FpgaPart } from './overlay/fabric.js';
