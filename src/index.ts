export { type ErrorCode, type MisuseCode, PioctlError } from './errors.js';

export { defineIoctl, type Ioctl, type IoctlSpec } from './ioctl/define.js';
export { type Device, openDevice } from './ioctl/device.js';
export * as c from './ioctl/layout.js';
export type { OpenOptions } from './native/file.js';

export { Bank } from './bank/bank.js';
export { type BankListing, listBanks } from './bank/list.js';
export { type BankOptions, openBank } from './bank/open.js';
export { DemoBoard } from './bank/sim/demo-board.js';
export { type SimulatedDevice, Simulator, type SimulatorOptions } from './bank/sim/simulator.js';
export { formatAccess, type Tracer } from './bank/trace.js';
export type { Access, BankInfo, Condition, Operation, Value, Width } from './bank/types.js';

export type { MapOptions } from './map/board.js';
export { checkMap } from './map/check.js';
export { type ExportFormat, exportMap } from './map/export/export.js';
export { defineMap } from './map/import/from-spec.js';
export { loadMap, type LoadOptions } from './map/import/load.js';
export type { BlockModel, FieldModel, RegisterMap, RegisterModel } from './map/model.js';
export { openMap } from './map/open.js';
export { MapSimulator } from './map/simulator.js';
export type { BlockSpec, FieldSpec, MapSpec, RegisterSpec } from './map/spec.js';
export type { Board, TypedBlock, TypedField, TypedRegister } from './map/typed.js';
