import { LOCAL_SYSTEM } from '../ioctl/system.js';
import { linux } from './linux/system.js';
import type { StorageSystem } from './types.js';
import { windows } from './windows/system.js';

export const system: StorageSystem = LOCAL_SYSTEM === 'windows' ? windows : linux;
